"""What each kind of finding claims, and the order in which it is checked."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from . import fields
from .existence import allocation_exists
from .fields import Instance, Matrix
from .notions import Measure, complete_allocation_exists, is_built_in
from .runs import check_every_angelic_run, check_step, check_stuck
from .shares import compare_share
from .state import ONE, ZERO, Setting, State
from .verdict import Failed, Meter, Unknown, Verdict, shown

RUNS = ("adversarial", "angelic", "careful")
CLAIMS = (*RUNS, "existence", "algorithm", "lemma")
FAILURES = ("ratio", "infeasible", "exception", "hang", "nondeterministic", "incomplete", "memory")
POLICIES = ("first", "random", "adversarial", "angelic", "careful")
LEMMA_FAILURES = ("assertion", "false", "exception", "hang", "memory", "nondeterministic")
NEEDS_ALGORITHM = "only running the code can confirm this failure: pass --algorithm or --lemma"
"""The reason for "unknown" that means: all is well so far, and the rest is in the user's code."""
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def check(finding: object, seconds: float | None = None, work: int | None = None) -> Verdict:
    """Confirm or refute a finding. Past `seconds` or `work` the verdict is "unknown"."""
    return _verdict(_finding, finding, Meter(seconds, work))


def check_shares(case: object, seconds: float | None = None, work: int | None = None) -> Verdict:
    """Check only that `case["mms"]` holds the maximin shares of `case["instance"]`."""
    return _verdict(_case, case, Meter(seconds, work))


def check_run(case: object, seconds: float | None = None, work: int | None = None) -> Verdict:
    """Replay one run, served or stuck: the JSON of `stress solve`, with its `instance`."""
    return _verdict(_any_run, case, Meter(seconds, work))


def _verdict(checks: Callable[[object, Meter], str], data: object, meter: Meter) -> Verdict:
    try:
        return Verdict("ok", checks(data, meter))
    except Failed as error:
        return Verdict("failed", str(error))
    except Unknown as error:
        return Verdict("unknown", str(error))


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except (Failed, Unknown) as error:
        raise type(error)(f"{place}: {error}") from None


def _case(data: object, meter: Meter) -> str:
    _shares(*_instance(fields.record(data, "the case", "instance", "mms"), meter), meter)
    return "the shares are right"


def _instance(data: dict[str, Any], meter: Meter) -> tuple[Instance, list[Fraction]]:
    instance = fields.instance(data["instance"], meter)
    mms = fields.numbers(data["mms"], "mms", instance.n)
    if min(mms) < 0:
        raise Failed("mms holds a negative share")
    return instance, mms


def _finding(data: object, meter: Meter) -> str:
    keys = ("format", "claim", "rho", "instance", "steps", "unserved")
    finding = fields.record(data, "the finding", *keys)
    notion = finding.get("notion", "mms")
    built_in = is_built_in(notion)
    claim = fields.choice(finding["claim"], "claim", *CLAIMS)
    needed = 2 if "notion" in finding or finding.get("failure") in FAILURES[-2:] else 1
    needed = 3 if claim == "lemma" else needed
    if type(finding["format"]) is not int or finding["format"] != needed:
        raise Failed(f"format is not {needed}: it is 3 for a lemma, 2 with a notion, and else 1")
    rho = fields.rho(finding["rho"])
    if notion == "mms" and claim != "lemma":
        instance, mms = _instance(fields.record(finding, "the finding", "mms"), meter)
    else:
        instance, mms = fields.instance(finding["instance"], meter), []
    _restrictions(finding.get("restrictions"), instance)
    unserved = fields.agents(finding["unserved"], "unserved", instance.n)
    steps = _steps(finding["steps"], instance)
    if claim in RUNS or finding.get("rules") is not None:
        _rules(finding.get("rules"))
    if steps and claim not in RUNS:
        raise Failed(f"a finding with the claim {claim} has no steps")

    def ratios(allocation: Matrix) -> dict[int, Fraction]:
        if notion != "mms":
            return Measure(notion, instance, meter).ratios(allocation)
        meter.spend(4 * instance.n * instance.m)
        return {i: _worth(instance, i, allocation[i]) / s for i, s in enumerate(mms) if s}

    if not all(
        type(k) is int and k >= 0 for k in fields.sequence(finding.get("choices", []), "choices")
    ):
        raise Failed("choices holds something other than indices")
    if claim == "lemma":
        _lemma(finding, unserved)
        raise Unknown(NEEDS_ALGORITHM)
    if claim == "algorithm":
        reason = _algorithm(finding, instance, ratios if built_in else None, rho, unserved, meter)
        _shares(instance, mms, meter)
        if reason is None:
            raise Unknown(NEEDS_ALGORITHM)
        return reason
    if claim == "existence" and unserved:
        raise Failed("a finding with the claim existence names no unserved agent")
    if notion != "mms":
        if claim != "existence" or not built_in or any(map(any, instance.divisible)):
            raise Failed("the notion needs an algorithm, or existence for indivisible goods")
        with _at("all complete allocations"):
            if complete_allocation_exists(Measure(notion, instance, meter), rho):
                raise Failed(f"one of them is {notion} at {shown(rho)}")
        return f"no complete allocation is {notion} at {shown(rho)}"
    _shares(instance, mms, meter)
    if claim == "existence":
        with _at("all allocations"):
            if allocation_exists(instance, [rho * share for share in mms], meter):
                raise Failed(f"one of them gives every agent {shown(rho)} of her share")
        return f"no allocation gives every agent {shown(rho)} of her share"

    start = _start(instance, mms, rho, finding["rules"], meter)
    if steps and steps[-1].kind == "two-matching":
        raise Failed(f"steps[{len(steps) - 1}] would serve everyone, so the run is not stuck")
    end = _replay(start, steps, claim != "adversarial")
    with _at("at the end of the run"):
        check_stuck(end, unserved)
    if claim != "angelic":
        return f"the run is legal and ends stuck at {shown(rho)}"
    with _at("all angelic runs"):
        check_every_angelic_run(start)
    return f"every angelic run is stuck at {shown(rho)}"


def _any_run(data: object, meter: Meter) -> str:
    case = fields.record(data, "the run", "instance", "mms", "rho", "rules", "steps", "unserved")
    (instance, mms), rho = _instance(case, meter), fields.rho(case["rho"])
    angelic = fields.choice(case.get("policy"), "policy", *POLICIES) in ("angelic", "careful")
    unserved = fields.agents(case["unserved"], "unserved", instance.n)
    _shares(instance, mms, meter)
    start = _start(instance, mms, rho, case["rules"], meter)
    end = _replay(start, _steps(case["steps"], instance), angelic)
    if not end.active and not unserved:
        return f"the run is legal and serves every agent at {shown(rho)}"
    with _at("at the end of the run"):
        check_stuck(end, unserved)
    return f"the run is legal and ends stuck at {shown(rho)}"


def _steps(data: object, instance: Instance) -> list[fields.Step]:
    listed = enumerate(fields.sequence(data, "steps"))
    return [fields.step(step, f"steps[{at}]", instance.n, instance.m) for at, step in listed]


def _rules(data: object) -> tuple[bool, bool]:
    """Whether fractions are globally smallest, and whether the divider is exact."""
    rules = fields.record(data, "rules", "smallest", "divider")
    smallest = fields.choice(rules["smallest"], "rules.smallest", "local", "global")
    divider = fields.choice(rules["divider"], "rules.divider", "lemmas", "exact")
    return smallest == "global", divider == "exact"


def _start(
    instance: Instance, mms: list[Fraction], rho: Fraction, rules: object, meter: Meter
) -> State:
    scaled = [
        [v / share for v in row] if share else row
        for row, share in zip(instance.values, mms, strict=True)
    ]
    setting = Setting(scaled, instance.divisible, rho, *_rules(rules), meter)
    return State(setting, (i for i, share in enumerate(mms) if share), [ONE] * instance.m)


def _restrictions(data: object, instance: Instance) -> None:
    """A user's predicate is only named, never run."""
    stated = fields.record({} if data is None else data, "restrictions")
    kinds = ("subjective", "agreed", "indivisible")
    goods = fields.choice(stated.get("goods", kinds[0]), "restrictions.goods", *kinds)
    identical = stated.get("identical", False)
    if type(identical) is not bool or not isinstance(stated.get("assume", ""), str):
        raise Failed("restrictions: identical is true or false, and assume is text")
    allowed = set(fields.numbers(stated.get("values", []), "restrictions.values"))
    for row, flags in zip(instance.values, instance.divisible, strict=True):
        if (
            (allowed and not allowed.issuperset(row))
            or (identical and row != instance.values[0])
            or ((identical or goods == "agreed") and flags != instance.divisible[0])
            or (goods == "indivisible" and any(flags))
        ):
            raise Failed("the instance is outside its own restrictions")


def _worth(instance: Instance, i: int, bundle: list[Fraction]) -> Fraction:
    cells = zip(bundle, instance.values[i], instance.divisible[i], strict=True)
    return sum((x * v for x, v, divides in cells if divides or x == 1), ZERO)


def _shares(instance: Instance, mms: list[Fraction], meter: Meter) -> None:
    confirmed = set()
    for i, stated in enumerate(mms):
        with _at(f"mms[{i}]"):
            meter.spend(3 * instance.m + 3 * instance.n)
            row = list(zip(instance.values[i], instance.divisible[i], strict=True))
            whole = tuple(sorted(v for v, divides in row if not divides))
            pool = sum((v for v, divides in row if divides), ZERO)
            if (whole, pool, stated) in confirmed:
                continue
            if sign := compare_share(whole, pool, instance.n, stated, meter):
                raise Failed(f"the share is {'above' if sign > 0 else 'below'} {shown(stated)}")
            confirmed.add((whole, pool, stated))


def _replay(state: State, steps: list[fields.Step], angelic: bool) -> State:
    zero = [i for i in range(len(state.setting.values)) if i not in state.active]
    if zero and not (
        steps
        and steps[0].kind == "zero-share"
        and not steps[0].gives
        and steps[0].agents in (None, zero)
    ):
        raise Failed(f"steps[0] is not the zero-share step in which agents {zero} get nothing")
    for at in range(1 if zero else 0, len(steps)):
        with _at(f"steps[{at}] ({steps[at].kind})"):
            check_step(state, steps[at], angelic)
            state = state.after(steps[at].gives)
    return state


def _lemma(finding: dict[str, Any], unserved: list[int]) -> None:
    """What a lemma says is in its code, so only the form of its finding can be checked here."""
    fields.choice(finding.get("failure"), "failure", *LEMMA_FAILURES)
    if not isinstance(finding.get("lemma"), str):
        raise Failed("lemma is not text")
    if unserved or {"mms", "allocation", "ratio", "notion"} & finding.keys():
        raise Failed("a lemma's finding has no shares, allocation, ratio, notion or unserved agent")
    if finding.get("sides") is not None:
        left, relation, right = fields.sequence(finding["sides"], "sides", 3)
        holds = _RELATIONS[fields.choice(relation, "sides[1]", *_RELATIONS)]
        if not holds(fields.number(left, "sides[0]"), fields.number(right, "sides[2]")):
            raise Failed("the relation in sides does not hold")


def _algorithm(
    finding: dict[str, Any],
    instance: Instance,
    measure: Callable[[Matrix], dict[int, Fraction]] | None,
    rho: Fraction,
    unserved: list[int],
    meter: Meter,
) -> str | None:
    """What the recorded allocations show; `None` if they cannot show the failure."""
    failure = fields.choice(finding.get("failure"), "failure", *FAILURES)
    if not isinstance(finding.get("algorithm"), str):
        raise Failed("algorithm is not text")
    if finding.get("policy") is not None:
        fields.choice(finding["policy"], "policy", *POLICIES)
    limit = finding.get("call_limit")
    if limit is not None and fields.number(limit, "call_limit") <= 0:
        raise Failed("call_limit is not positive")
    allocation, other = (
        None if finding.get(key) is None else fields.matrix(finding[key], key, meter)
        for key in ("allocation", "other_allocation")
    )
    if failure != "ratio" and (unserved or finding.get("ratio") is not None):
        raise Failed(f"the failure {failure} has no ratio and no unserved agent")
    if failure in ("exception", "hang", "memory"):
        if allocation is not None:
            raise Failed(f"the failure {failure} returns no allocation")
        return None
    if failure == "nondeterministic":
        if allocation is None or other is None:
            return None
        if allocation == other:
            raise Failed("the two recorded allocations are the same")
        return "the two recorded allocations differ"
    if allocation is None:
        if failure != "infeasible":
            raise Failed(f"the failure {failure} needs an allocation")
        return None
    fault = _infeasibility(instance, allocation, meter)
    if failure == "infeasible":
        if fault is None:
            raise Failed("the recorded allocation is feasible")
        return f"the recorded allocation is infeasible: {fault}"
    if fault is not None:
        raise Failed(f"the recorded allocation is infeasible: {fault}")
    if failure == "incomplete":
        left = [j for j, column in enumerate(zip(*allocation, strict=True)) if sum(column) < 1]
        if not left:
            raise Failed("the recorded allocation is complete")
        return f"the recorded allocation leaves some of item {left[0]} over"
    if measure is None:
        if fields.number(finding.get("ratio"), "ratio") >= rho:
            raise Failed("ratio is not below rho")
        return None

    ratios, due = measure(allocation), "due" if "notion" in finding else "share"
    below = [i for i, ratio in ratios.items() if ratio < rho]
    if not below:
        raise Failed(f"the recorded allocation gives every agent {shown(rho)} of her {due}")
    if below != unserved:
        raise Failed(f"the unserved agents are {below}, not {unserved}")
    worst = min(ratios.values())
    if worst != fields.number(finding.get("ratio"), "ratio"):
        raise Failed(f"ratio is not the worst ratio, which is {shown(worst)}")
    return f"the recorded allocation reaches only {shown(worst)}, below {shown(rho)}"


def _infeasibility(instance: Instance, allocation: Matrix, meter: Meter) -> str | None:
    if [len(row) for row in allocation] != [instance.m] * instance.n:
        return f"it is not {instance.n} agents x {instance.m} items"
    for j, column in enumerate(zip(*allocation, strict=True)):
        meter.spend(2 * instance.n)
        if min(column) < 0:
            return f"a fraction of item {j} is negative"
        if sum(column) > 1:
            return f"more than all of item {j} is given out"
    return None

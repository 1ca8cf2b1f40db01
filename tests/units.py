"""An engine's units of work in this process, with no run folder."""

import random
from contextlib import closing
from fractions import Fraction

import numpy as np

from search import verify
from search.claims import open_judge
from search.engines.guided import guided
from search.engines.tally import Tally
from search.minimizer import minimize
from search.plan import make_search
from search.question import Question
from search.schedules.account import Account
from solver import Budget
from strategies import Space
from tests.processes import ROOT


def example(spec):
    return str(ROOT / "examples" / spec)


def reports(rho, *, units, engine=guided, trials=200_000, seed=0, eager=False, **options):
    """Each unit's report, with the account that it has been entered in."""
    search, account, dice = make_search(rho, **options), Account(), random.Random(seed)
    with closing(open_judge(search.question)) as judge:
        for unit in range(units):
            rng = np.random.default_rng([seed, unit])
            tally = Tally(search, judge, rng, trials, eager=eager, **account.archive.briefing(dice))
            engine(tally)
            account.enter(report := tally.report())
            yield report, account


def findings(rho, **options):
    """The checked hits as they come."""
    for report, _ in reports(rho, **options):
        yield from report["findings"]


def shrunk(finding, work, **question):
    judge = open_judge(Question(Fraction(finding["rho"]), **question))
    result = minimize(finding, judge, Space(), Budget(work=work), np.random.default_rng(0))
    assert verify(result)
    assert [result[key] for key in ("claim", "rho")] == [finding[key] for key in ("claim", "rho")]
    return result

"""The help of every command is readable."""

import re

import pytest

from search.cli import COMMANDS


@pytest.mark.parametrize("name", COMMANDS)
def test_help_prints_no_bounds_of_a_range(stress, name):
    shown = stress(name, "--help")
    assert shown.exit_code == 0 and not re.search(r"[<>]=?x|x[<>]|\d{9}", shown.output)


def test_the_flags_of_run_stand_under_headings(stress):
    _, *parts = re.split(r"^([A-Z][\w ]+):$", stress("run", "--help").output, flags=re.M)
    flags = {
        title: re.findall(r"^  --([\w-]+)", text, re.M)
        for title, text in zip(parts[::2], parts[1::2], strict=True)
    }
    assert flags["Your own code"] == ["lemma", "algorithm", "call-limit", "memory-limit"]
    assert flags["When to stop"] == ["time", "trials", "findings", "plateau"]
    assert "notion" in flags["What is tested"] and "assume" in flags["Which instances"]

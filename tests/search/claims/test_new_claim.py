"""The recipes of docs/internals/README.md, followed in a copy of the source."""

import json
import os
import re
import shutil
import subprocess
import sys
from textwrap import indent

from tests.processes import ROOT

PAGE = (ROOT / "docs" / "internals" / "README.md").read_text("utf-8")
CLAIM, CHECK, ENGINE = re.findall(r"^```py\n(.*?)^```", PAGE, re.M | re.S)


def insert(path, before, text):
    source = path.read_text("utf-8")
    assert source.count(before) == 1
    path.write_text(source.replace(before, text + before), "utf-8")


def test_a_new_claim_is_one_file_and_its_check_and_so_is_an_engine(tmp_path):
    for package in ("mms_stress", "search"):
        shutil.copytree(ROOT / package, tmp_path / package)
    for package in ("solver", "strategies"):
        (tmp_path / package).symlink_to(ROOT / package)
    search = tmp_path / "search"
    checker = search / "checker" / "claims.py"
    (search / "claims" / "uncut.py").write_text(CLAIM)
    insert(
        search / "checker" / "claims.py", '    if claim == "existence":\n', indent(CHECK, "    ")
    )
    insert(checker, '"existence", "algorithm"', '"uncut", ')
    (search / "engines" / "alike.py").write_text(ENGINE)
    insert(search / "plan.py", '"blind": (', '"alike": ("alike", 2000), ')

    def stress(line):
        command = [sys.executable, "-m", "mms_stress", *line.split()]
        env = {**os.environ, "PYTHONPATH": str(tmp_path)}
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert (done.returncode, "Warning" in done.stderr) == (0, False), done.stderr
        return done.stdout

    for engine in ("alike", "guided"):
        flags = f"--rho 9/10 --agents 2 --items 2-3 --engine {engine} --findings 1 --seed 1"
        run = json.loads(stress(f"run --claim uncut {flags} --jobs 1 --expect found --json"))
    smallest = run["findings"][0]
    assert json.loads((tmp_path / smallest).read_text())["instance"]["values"] == [["1"], ["1"]]
    assert "whole items cannot serve everyone" in stress(f"verify {smallest}")
    assert "no allocation of whole items serves everyone" in " ".join(
        stress(f"show {smallest}").split()
    )
    stress("report")
    assert "uncut" in (tmp_path / "results" / "report.html").read_text("utf-8")

"""A command ends soon after its time or a signal, whatever it is doing."""

import json
import os
import signal
import subprocess
import sys

import pytest

from tests.processes import PATIENCE, ROOT, hear, start

COMMAND = """
import sys, threading, time
import click
from search.basics import guard
from search.cli import main, mms

guard._GRACE, guard._LAST_CALL = 0.2, 0.4

@click.command()
def stuck():
    guard.last_words({{"outcome": "unknown"}}, "Go on with: this")
    with guard.within({seconds}):
        try:
            click.echo("begun", err=True)
            {work}
        finally:
            click.echo("saved", err=True)

mms.command, sys.argv[1:] = stuck, ["mms"]
main()
"""
IN_PYTHON = "while True: pass"
BLOCKED = "time.sleep(1000)"
IN_C = "sum(range(10**15))"  # which keeps the interpreter's lock, and heeds no signal


def launch(work, seconds=None, **variables):
    return subprocess.Popen(
        [sys.executable, "-c", COMMAND.format(work=work, seconds=seconds)],
        cwd=ROOT,
        text=True,
        env={**os.environ, **variables},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


def last_words(process):
    try:
        out, err = process.communicate(timeout=PATIENCE)
    finally:
        process.kill()
    assert (process.returncode, json.loads(out)) == (3, {"outcome": "unknown"})
    return err


@pytest.mark.parametrize("work", [IN_PYTHON, BLOCKED, IN_C])
def test_a_command_ends_after_its_time(work):
    said = last_words(launch(work, 0.1))
    assert said.endswith("Undecided: the time ran out. Go on with: this\n")
    assert ("saved" in said) == (work != IN_C)


@pytest.mark.parametrize(("work", "number"), [(IN_PYTHON, signal.SIGTERM), (IN_C, signal.SIGINT)])
def test_a_command_ends_after_a_signal(work, number):
    process = launch(work)
    hear(process, "begun")
    process.send_signal(number)
    assert last_words(process).endswith("Undecided: interrupted. Go on with: this\n")


def test_a_thread_that_never_ends_does_not_keep_a_command_alive():
    process = launch("threading.Thread(target=time.sleep, args=[1000]).start()")
    process.communicate(timeout=PATIENCE)
    assert process.returncode == 0


def test_a_command_ends_when_its_memory_runs_away():
    hoard = "[(b'x' * 2**24, time.sleep(0.02)) for _ in range(100)]"
    assert "more than 200 MB of memory" in last_words(launch(hoard, STRESS_MEMORY="200M"))


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it is the full disk")
@pytest.mark.parametrize("words", [("--help",), ("mms", "-", "--json")])
def test_output_that_cannot_be_written_gets_one_message(words):
    with open("/dev/full", "w") as full:
        process = start(*words, stdout=full, stdin=subprocess.PIPE)
    _, err = process.communicate('{"values": [[1]]}', PATIENCE)
    assert (process.returncode, "Traceback" in err, err.count("Error")) == (4, False, 1)
    assert err.endswith("Error: cannot write the output: No space left on device\n")

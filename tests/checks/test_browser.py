"""Checks in a browser. benchmarks/book/under_pyodide.py runs the whole course there."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tqdm

import mcteach as mc
from mcteach.checks import integers

ROOT = Path(__file__).parents[2]
PYODIDE = os.environ.get("MCTEACH_PYODIDE")
SCRIPT = """
import json, sys
from unittest.mock import MagicMock
import numpy as np

sys.modules["scipy"] = MagicMock()  # it is slow to load, and nothing here calls it
import mcteach as mc
from mcteach._core.resources import batch_sizes
from mcteach.checks import engine
from mcteach.checks.answers import call
from mcteach.checks.feedback import Mistake

def judge(answer, rng):
    if call(answer, 2000, rng) != 2000**3:
        raise Mistake("That is not the cube.")
    return "That is the cube."

def right(n, rng):
    return sum(n**2 for _ in range(n))

def wrong(n, rng):
    return n**2

def wraps(n, rng):
    kept = (rng.random(n) < 1).sum()
    return kept**3

def repeats(n, rng):
    return np.repeat(np.arange(n), rng.poisson(1, n))

def overflows(n, rng):
    return np.arange(2)[1] * n**3

def spins(n, rng):
    while True: pass

def swallows(n, rng):
    while True:
        try:
            spins(n, rng)
        except:
            pass

def recurs(n, rng):
    return n < 2 or recurs(min(n, 90) - 1, rng) + recurs(min(n, 90) - 2, rng)

said = {"estimate": mc.Estimate(-1e-5, 0.03, 10).brief, "draws": sum(batch_sizes(10**6))}
for answer in (spins, swallows, recurs, right, wrong, wraps, repeats, overflows):
    engine.TIME_LIMIT = 0.05 if answer in (spins, swallows, recurs) else 10
    said[answer.__name__] = engine.run_judge("0.1", judge, answer, np.random.default_rng(1)).message
print(json.dumps(said))
"""


@pytest.fixture(scope="module")
def said(tmp_path_factory):
    if not (PYODIDE and shutil.which("node")):
        pytest.skip("needs Node, and a copy of Pyodide named by MCTEACH_PYODIDE")
    folder = tmp_path_factory.mktemp("pyodide")
    shutil.copytree(Path(tqdm.__file__).parent, folder / "tqdm")
    (script := folder / "script.py").write_text(SCRIPT, "utf-8")
    command = ["node", ROOT / "benchmarks/book/pyodide.mjs", PYODIDE, script, "numpy", ROOT, folder]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600)
    assert (done.returncode, done.stderr) == (0, "")  # nor any warning
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("answer", "phrase"),
    [
        ("spins", "never ends"),
        ("swallows", "never ends"),
        ("recurs", "never ends"),
        ("right", "That is the cube."),
        ("wraps", "powers of `kept`"),
        ("repeats", "`.astype(int)`"),
        ("overflows", "`.astype(np.int64)`"),
    ],
)
def test_each_answer_gets_its_verdict(said, answer, phrase):
    assert phrase in said[answer]


def test_an_ordinary_mistake_is_not_blamed_on_the_browser(said):
    assert said["wrong"] == "That is not the cube."


def test_estimates_print_and_batches_run(said):
    assert said["estimate"] == mc.Estimate(-1e-5, 0.03, 10).brief == "0.00 ± 0.03"
    assert said["draws"] == 10**6


@pytest.mark.parametrize(
    ("value", "blamed"),
    [(np.int32(1291), True), (np.int32(1290), False), (np.int64(10**6), False), (10**6, False)],
)
def test_only_a_narrow_integer_whose_cube_wraps_is_blamed(value, blamed):
    def answer():
        count = value
        return count

    assert ("`count`" in integers.advice("Too small.", answer)) == blamed

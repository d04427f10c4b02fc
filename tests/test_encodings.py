"""What the package prints can be written in cp1252, as Windows does for files and pipes."""

import ast
import io
from contextlib import redirect_stdout
from pathlib import Path

import pytest
from scipy import stats

import mcteach as mc
from mcteach.checks.engine import exercises

PACKAGE = Path(mc.__file__).parent
# Figures and LaTeX are not printed, and checks and commands spell their symbols out as they print.
EXEMPT = {"plots", "demos", "markup.py", "checks", "course"}


def test_no_result_warning_or_error_of_a_method_has_a_symbol_that_cp1252_lacks():
    for path in PACKAGE.rglob("*.py"):
        if EXEMPT & set(path.relative_to(PACKAGE).parts):
            continue
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.Constant) and node not in docstrings:
                text = str(node.value)
                assert text.encode("cp1252", "replace").decode("cp1252") == text, path


def test_an_abc_posterior_prints():
    posterior = mc.abc_rejection(
        lambda theta, rng: rng.normal(theta), stats.norm(), 0.0, 2000, epsilon=0.5, rng=1
    )
    assert b"epsilon = 0.5" in str(posterior).encode("cp1252")


@pytest.mark.parametrize("encoding", ["cp1252", "cp932", "ascii"])
def test_every_hint_prints(encoding):
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding)):
        for name, exercise in exercises().items():
            for number in range(1, len(exercise.hints) + 1):
                print(hint := mc.hint(name, number), hint.message)
                if encoding == "cp1252":  # with nothing lost
                    assert hint.message.count("?") == exercise.hints[number - 1].count("?")


def test_feedback_keeps_its_symbols_in_a_notebook_and_spells_them_out_as_text():
    with redirect_stdout(io.StringIO()):
        feedback = mc.checks.Feedback("1.1", False, "σ/√n ≤ λ − x₁, or 10⁴")
    assert "σ/√n" in feedback._repr_html_()
    assert str(feedback).endswith("sigma/sqrt n <= lambda - x_1, or 10^4")

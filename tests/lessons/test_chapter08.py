"""The values stated in chapter 08, derived again."""

import numpy as np
from model_answers import ROOT, code_cells
from scipy import stats

import mcteach as mc


def test_the_formulas_expectation_diverges_on_gamma_data_but_only_far_out():
    def log_integrand(smallest):
        """The estimate times the density of one log value, when the other 39 values are 1."""
        logs = np.append(np.zeros(39), np.log(smallest))
        density = stats.loggamma.logpdf(logs[-1], 1.5, loc=-np.log(1.5))
        return logs.mean() + logs.var(ddof=1) / 2 + density

    assert all(log_integrand(10.0**-power) < 0 for power in range(1, 51))
    assert 0 < log_integrand(1e-55) < log_integrand(1e-100) < log_integrand(1e-200)


def test_the_model_paragraph_reports_the_study_that_the_chapter_runs():
    study = {"np": np, "stats": stats, "mc": mc}
    exec(next(c.source for c in code_cells("8") if "def rejections" in c.source), study)
    (path,) = ROOT.glob("solutions/08_*.py")
    lines = path.read_text("utf-8").partition("### Exercise 8.5")[2].splitlines()
    paragraph = " ".join(line[4:] for line in lines if line.startswith("# > "))
    assert len(paragraph.split()) < 150
    welch, wilcoxon, null = study["welch"], study["wilcoxon"], study["rejections"](study["z"], 0)[0]
    for result in [
        *map(mc.proportion, (welch, wilcoxon, null)),
        mc.paired_difference(wilcoxon, welch),
    ]:
        assert f"{result.value:.3f} ({result.mcse:.3f})" in paragraph.replace("(MCSE 0", "(0")

"""Compare estimators fairly: at the same n, over many runs, with error bars on the comparison."""

import html
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from mcteach._core.inputs import Floats, Seed, as_count, as_generator, as_number
from mcteach.crude import proportion
from mcteach.diagnostics.summary import Summary
from mcteach.diagnostics.terms import FEWEST_DRAWS, ROUNDING, judge
from mcteach.estimate import Estimate, _critical_value

if TYPE_CHECKING:
    import pandas as pd

Run: TypeAlias = Estimate | float
Estimator: TypeAlias = Callable[[int, np.random.Generator], Run]

FEWEST_REPEATS = 4  # the least that shows a kurtosis
BIAS_CHANCE = 1e-4  # how often an unbiased method may be called biased
NEGLIGIBLE = 1e-12  # an error this small beside the baseline's SD, or the truth, is rounding


def compare_estimators(
    estimators: Mapping[str, Estimator],
    n: int,
    *,
    repeats: int = 400,
    truth: float | None = None,
    rng: Seed = None,
) -> "Comparison":
    """Run each estimator many times at the same n, and compare the variances of the results.

    Parameters
    ----------
    estimators : dict of {name: function(n, rng) -> Estimate or number}
        The first is the baseline. Each should make n evaluations, using the generator given.
    n : int
    repeats : int
        The runs of each, all on independent streams. With 400, a ratio is good to about 10%.
    truth : float, optional
        If given, methods that return an Estimate also get the coverage of their 95% intervals.
    rng : seed, Generator or None

    Returns
    -------
    Comparison
        It displays as a table. A variance ratio above 1 beats the baseline; below 1 is worse.

    Examples
    --------
    >>> def crude(n, rng):
    ...     return np.exp(rng.random(n)).mean()
    >>> def mirrored(n, rng):
    ...     u = rng.random(n // 2)
    ...     return np.exp([u, 1 - u]).mean()
    >>> result = compare_estimators({"crude": crude, "mirrored": mirrored}, 100, rng=1)
    >>> result.variance_ratios["mirrored"]  # the truth is 30.9
    31 ± 3 (MCSE, n = 400)
    """
    n, repeats, truth = _checked(estimators, n, repeats, truth)
    streams = np.random.SeedSequence(as_generator(rng).integers(2**63, size=4).tolist())
    runs, unseeded = {}, []
    for name, stream in zip(estimators, streams.spawn(len(estimators)), strict=True):
        made = [_run(name, estimators[name], n, seed) for seed in stream.spawn(repeats)]
        runs[name] = [run for run, _ in made]
        if not any(seeded for _, seeded in made):
            unseeded.append(name)
    estimates = {name: np.array([float(run) for run in runs[name]]) for name in runs}

    first, *others = estimates
    sds = {first: _sd(estimates[first], 0.0)}
    sds |= {name: _sd(estimates[name], sds[first].value) for name in others}
    ratios: dict[str, Estimate] = {first: Ratio(1.0, 0.0, repeats)}
    ratios |= {name: _variance_ratio(sds[first], sds[name]) for name in others}
    return Comparison(estimates, ratios, truth, n, sds, runs, tuple(unseeded))


@dataclass(frozen=True, repr=False)
class Ratio(Estimate):
    """An estimated ratio, whose interval is made on the log scale and so stays above zero."""

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The interval (low, high): value divided and multiplied by exp(1.96 MCSE / value)."""
        relative = self.mcse / self.value if self.mcse > 0 else self.mcse
        factor = math.exp(_critical_value(level, self.df) * relative)
        return self.value / factor, self.value * factor


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """Estimators side by side, as made by `compare_estimators`.

    Attributes
    ----------
    estimates : dict of {name: array}
        The value from each run.
    variance_ratios : dict of {name: Estimate}
        The baseline's variance over each method's: infinite for a method that never varies.
    truth : float or None
    n : int
    """

    estimates: dict[str, Floats]
    variance_ratios: dict[str, Estimate]
    truth: float | None
    n: int
    _sds: dict[str, Estimate]
    _runs: dict[str, list[Run]]
    _unseeded: tuple[str, ...] = ()

    def table(self) -> "pd.DataFrame":
        """A row a method: SD, variance ratio and (given the truth) coverage, each ± its MCSE."""
        import pandas as pd

        ratios = [_ratio_text(ratio) for ratio in self.variance_ratios.values()]
        columns = {
            "SD": [sd.brief if sd.value else "0" for sd in self._sds.values()],
            "variance ratio": ["1 (baseline)", *ratios[1:]],
        }
        coverage = [self._coverage(name) for name in self._runs]
        if any(coverage):
            columns["95% coverage"] = [text or "no MCSE" for text in coverage]
        return pd.DataFrame(columns, index=list(self._runs))

    def __repr__(self) -> str:
        return "\n".join([self.table().to_string(), *self._notes()])

    def _repr_html_(self) -> str:
        notes = "".join(f"<div>{html.escape(note)}</div>" for note in self._notes())
        return f"<div>{self.table().to_html(border=0)}{notes}</div>"

    def _rounding(self, truth: float) -> float:
        return NEGLIGIBLE * max(abs(truth), next(iter(self._sds.values())).value)

    def _coverage(self, name: str) -> str:
        """The share of runs whose interval holds the truth; empty if that can't be told."""
        runs, truth = self._runs[name], self.truth
        if truth is None or not (intervals := [run.interval() for run in _with_mcse(runs)]):
            return ""
        slack = self._rounding(truth)
        hits = sum(low - slack <= truth <= high + slack for low, high in intervals)
        if hits in (0, len(runs)):  # the MCSE would be 0, which is not to be believed
            return f"{hits:,} of {len(runs):,}"
        return proportion(np.arange(len(runs)) < hits).brief

    def _notes(self) -> list[str]:
        """What the table is, and whatever makes it less than a fair comparison."""
        repeats = len(next(iter(self._runs.values())))
        notes = [f"Each ± is an MCSE, from {repeats:,} runs of each method at n = {self.n:,}."]
        for name, runs in self._runs.items():
            if remarks := self._remarks(name, runs):
                notes.append(f"{name}: {'; '.join(remarks)}.")
        return notes

    def _remarks(self, name: str, runs: list[Run]) -> list[str]:
        results = [run for run in runs if isinstance(run, Estimate)]
        remarks = ["it ignores rng, so the seed has no effect"] if name in self._unseeded else []
        if (used := {run.n for run in results}) - {self.n}:
            span = f"{min(used):,}" + (f" to {max(used):,}" if len(used) > 1 else "")
            remarks.append(f"unequal evaluations, as it reports n = {span}, not {self.n:,}")
        if warned := sum(not run.reliable for run in results):
            remarks.append(f"{warned:,} of {len(runs):,} runs warned")
        if self._sds[name].warnings:
            remarks.append(self._sds[name].warnings[0].removesuffix(".").replace("The", "the", 1))
        if self.truth is not None:
            if 0 < (unknown := len(runs) - len(_with_mcse(runs))) < len(runs):
                remarks.append(f"{unknown:,} gave no MCSE, and count as not covering")
            seen = Summary(self.estimates[name])
            bias = Estimate(seen.mean - self.truth, seen.mcse, seen.n)
            limit = _critical_value(1 - BIAS_CHANCE, seen.n - 1) * seen.mcse
            if abs(bias.value) > limit + self._rounding(self.truth):
                remarks.append(f"it seems biased, by {bias.brief}, which its SD leaves out")
        return remarks


def _sd(estimates: Floats, baseline_sd: float) -> Estimate:
    """The SD of the estimates. Its MCSE is from Var(log s²) ≈ (kurtosis − (R − 3)/(R − 1)) / R."""
    seen, repeats = Summary(estimates), len(estimates)
    if seen.spread <= max(ROUNDING * abs(seen.mean), NEGLIGIBLE * baseline_sd):
        return Estimate(0.0, 0.0, repeats)
    sd = seen.spread * math.sqrt(repeats / (repeats - 1))
    squares = ((estimates - seen.mean) / seen.spread) ** 2
    log_variance_se = math.sqrt((np.mean(squares**2) - (repeats - 3) / (repeats - 1)) / repeats)

    warnings: tuple[str, ...] = ()
    if repeats < FEWEST_DRAWS:
        warnings = (f"The runs are too few to trust the SD: use at least {FEWEST_DRAWS} repeats.",)
    elif judge(seen).warnings or squares.max() ** 2 > 0.5 * np.sum(squares**2) > 3 * repeats:
        warnings = ("The SD rests on a few extreme runs, so it may be far off.",)
    return Estimate(sd, sd * log_variance_se / 2, repeats, warnings)


def _variance_ratio(baseline: Estimate, sd: Estimate) -> Ratio:
    """(baseline / sd)². The runs are independent, so the variances of the two logs add."""
    if sd.value == 0 and baseline.value == 0:
        return Ratio(math.nan, math.nan, sd.n, ("Neither this method nor the baseline varied.",))
    if sd.value == 0:
        why = "Every run gave the same value: the method is exact, or varies only rarely."
        return Ratio(math.inf, 0.0, sd.n, (why,))
    if baseline.value == 0:
        return Ratio(0.0, 0.0, sd.n, ("Every run of the baseline gave the same value.",))
    ratio = (baseline.value / sd.value) ** 2
    log_se = 2 * math.hypot(baseline.mcse / baseline.value, sd.mcse / sd.value)
    warnings = sd.warnings or tuple(f"For the baseline: {text}" for text in baseline.warnings)
    return Ratio(ratio, ratio * log_se, sd.n, warnings, df=sd.n - 1)


def _ratio_text(ratio: Estimate) -> str:
    if math.isnan(ratio.value):
        return "undefined"
    return {0.0: "0", math.inf: "inf"}.get(ratio.value, ratio.brief)


def _with_mcse(runs: list[Run]) -> list[Estimate]:
    return [run for run in runs if isinstance(run, Estimate) and math.isfinite(run.mcse)]


def _run(name: str, estimator: Estimator, n: int, seed: np.random.SeedSequence) -> tuple[Run, bool]:
    """One run, checked, without any draws that its result holds on to; and whether it used rng."""
    where, rng = f"estimators[{name!r}]", np.random.default_rng(seed)
    start = rng.bit_generator.state
    try:
        result = estimator(n, rng)
    except Exception as error:
        error.add_note(f"This came from {where}, which is called as function(n, rng).")
        raise
    if not isinstance(result, Estimate):
        result = as_number(result, f"The result of {where}, if not an Estimate,")
    elif type(result).interval is Estimate.interval:
        result = Estimate(result.value, result.mcse, result.n, result.warnings, df=result.df)
    if not math.isfinite(result):
        raise ValueError(
            f"{where} returned {float(result)} in run {seed.spawn_key[-1] + 1}. Leaving such runs "
            "out would flatter it: make it return a finite number every time."
        )
    spawned = getattr(rng.bit_generator.seed_seq, "n_children_spawned", 0)
    return result, rng.bit_generator.state != start or spawned > 0


def _checked(estimators: Any, n: Any, repeats: Any, truth: Any) -> tuple[int, int, float | None]:
    """Check the arguments, and return n, repeats and truth as plain numbers."""
    form = "a dict of {name: function(n, rng)}, with the baseline first"
    if not isinstance(estimators, Mapping):
        raise TypeError(f"estimators must be {form}, not {type(estimators).__name__}.")
    if not estimators:
        raise ValueError(f"estimators is empty. Give {form}.")
    for name, estimator in estimators.items():
        if not callable(estimator):
            raise TypeError(
                f"estimators[{name!r}] must be a function, not {type(estimator).__name__}. "
                "Wrap the call, as in lambda n, rng: mc.expectation(h, dist, n, rng=rng)."
            )
    if (repeats := as_count(repeats, "repeats")) < FEWEST_REPEATS:
        raise ValueError(
            f"repeats is {repeats}, but a variance with an error bar needs at least "
            f"{FEWEST_REPEATS}. Use a few hundred."
        )
    if truth is not None and not math.isfinite(truth := as_number(truth, "truth")):
        raise ValueError(f"truth is {truth}, but must be a finite number, or None if unknown.")
    return as_count(n), repeats, truth

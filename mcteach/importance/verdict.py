"""The verdict on an importance-sampling estimate: its terms first, then what the draws missed."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcteach._core.distributions import Distribution, is_distribution
from mcteach._core.inputs import Floats, Function
from mcteach.diagnostics.probes import (
    Probe,
    is_plain_density,
    near_side,
    other_regions,
    probes,
    survey,
)
from mcteach.diagnostics.summary import Summary
from mcteach.diagnostics.terms import FEW, FEWEST_DRAWS, NO_MISSES, TINY, Verdict, judge
from mcteach.importance.typical_run import TypicalRun, typical_run

ADVICE = "Use a proposal with heavier tails, centred where |h| × target is large."
UNNORMALISED = "For a mean use self_normalize=True; for the normalising constant, log_evidence."
UNDERFLOW = (
    "The weights that matter are too small for floating point. Is the target not normalised? "
    f"{UNNORMALISED} Otherwise move the proposal to where |h| × target is large."
)
CONSTANT = (
    "h is the same at every draw, so a self-normalised estimate is just that value, and an MCSE of "
    "0 may miss rarer ones. For the target's normalising constant, use log_evidence."
)
DOUBTFUL_K = 0.3  # a true k of 0.5 is seldom fitted lower than this
UNSUPPORTED = 0.5  # MCSEs of bias that cut a 95% interval's coverage to 92%
UNREACHED = 1.0  # MCSEs; higher, as some of every unbounded tail is still to come


@dataclass(frozen=True)
class Run:
    """What was asked, what was drawn, and what came of it."""

    h: Function
    target: Any
    proposal: Distribution
    self_normalize: bool
    x: NDArray[Any]
    log_w: Floats
    w: Floats
    values: NDArray[Any]  # h(x), and 0 where the weight is zero
    terms: Summary
    value: float
    ess: float
    log_unit: float = 0.0  # w, terms and value are in units of exp(log_unit)

    @property
    def mcse(self) -> float:
        """The terms' standard error, or 0 if they differ only by rounding."""
        return 0.0 if self._exact() else self.terms.mcse

    def verdict(self) -> Verdict:
        """The Pareto k of the terms, and every reason found to distrust the estimate."""
        k, warnings = self._judge_terms()
        if len(self.x) < FEWEST_DRAWS:
            return Verdict(k, warnings)
        if self.self_normalize and not warnings and self.ess < len(self.x) / 2:
            # One huge weight pulls the estimate onto its own h, and so hides among the terms.
            warnings = judge(Summary(self.w), "weights", ADVICE).warnings
        in_doubt = self.mcse > 0 and (bool(warnings) or k > DOUBTFUL_K)
        typical = self._typical_run if in_doubt else TypicalRun()
        if typical.sound:
            warnings = ()

        looks = [*map(self._in_units, probes(self.h, self.target, self.proposal, self.x))]
        if any(self._beyond(look, np.inf, UNSUPPORTED) for look in looks):
            where = "" if self.self_normalize else " and h is not zero"
            warnings += (
                f"The proposal never draws from a region where the target has mass{where}, so "
                "the estimate is biased, whatever n is. Widen the proposal's support (or, if the "
                "target should be zero there, make its log-density -inf).",
            )
        if not is_distribution(self.target):
            warnings += self._judge_formula(looks)
            looks = [near_side(look, self.x) for look in looks[:1] if self.x.ndim == 1]
        if not warnings and (typical.unsound or self._unreached(looks)):
            warnings = (
                "The draws have not reached a region that adds more than the MCSE to the answer: "
                f"the proposal is too thin there. {ADVICE}",
            )
        return Verdict(k, warnings)

    def _exact(self) -> bool:
        """True for a perfect proposal, but not for a real spread on top of a huge constant."""
        if len(self.x) == 1 or self.value == 0 or self.terms.spread > 1e-11 * abs(self.value):
            return False
        values = self._weighted_values()
        variation = np.ptp(values) / np.abs(values).max()
        return bool(variation == 0 or (variation > 1e-9 and not self.self_normalize))

    def _weighted_values(self) -> Floats:
        return self.values[self.log_w > -np.inf].astype(float)

    def _judge_terms(self) -> Verdict:
        if len(self.x) >= FEWEST_DRAWS:
            counted = self.values != self.value * self.self_normalize
            if counted.any() and self.w[counted].max() < TINY:
                return Verdict(math.nan, (UNDERFLOW,))
            if self._exact():
                if self.values.dtype == bool and math.isclose(self.value, 1):
                    return Verdict(-math.inf, (NO_MISSES,))
                cancelled = self.self_normalize and not is_distribution(self.target)
                return Verdict(-math.inf, (CONSTANT,) if cancelled else ())
        return judge(self.terms, "weighted terms", ADVICE)

    def _unreached(self, looks: list[Probe]) -> bool:
        """Do terms far larger than any drawn matter, and not just by this run's bad luck?"""
        if self.x.ndim > 1:
            twins = other_regions(self.h, self.target, self.proposal, self.x)
            looks = [*looks, *map(self._in_units, twins)]
        terms = self.terms
        largest = max(terms.largest[-1] - terms.mean, terms.mean - terms.smallest[0])
        beyond = any(self._beyond(look, 2 * largest, UNREACHED) for look in looks)
        return beyond and not self._typical_run.sound

    def _in_units(self, look: Probe) -> Probe:
        unit = self.log_unit
        return look._replace(log_mass=look.log_mass - unit, log_w=look.log_w - unit)

    def _log_sizes(self, look: Probe) -> Floats:
        """At each point, the log of (the term's distance from the mean) / w."""
        with np.errstate(divide="ignore"):
            if not self.self_normalize:
                return np.log(np.abs(look.h - self.value * np.exp(-np.maximum(look.log_w, -50))))
            heaviest = self.w.argmax()  # the weights were scaled to have mean 1
            log_scale = np.log(self.w[heaviest]) - self.log_w[heaviest]
            return np.log(np.abs(look.h - self.value)) + log_scale

    @cached_property
    def _typical_run(self) -> TypicalRun:
        """A second opinion on the terms, from an integral in place of this run's luck."""
        terms = self.w * (self.values - self.value * self.self_normalize)
        distances = np.abs(terms - self.terms.mean)
        extremes = self.x[np.argpartition(distances, -FEW)[-FEW:]]
        if (look := survey(self.h, self.target, self.proposal, self.x, extremes)) is None:
            return TypicalRun()
        if self.x.ndim == 1 and not is_distribution(self.target):
            look = near_side(look, self.x)
        look = self._in_units(look.only(look.log_w < np.inf))  # missing support has its own warning
        with np.errstate(all="ignore"):
            log_terms = self._log_sizes(look) + look.log_w - np.log(distances.max())
            log_chances = look.log_mass - look.log_w
            return typical_run(log_terms, log_chances, len(self.x), random=look.random)

    def _beyond(self, look: Probe, limit: float, tolerance: float) -> bool:
        """Do terms `limit` or more from the mean shift the answer by over `tolerance` MCSEs?"""
        log_size = self._log_sizes(look)
        matters = log_size > -np.inf
        log_size = log_size[matters]
        far = log_size + look.log_w[matters] >= (math.log(limit) if limit > 0 else -math.inf)
        log_shares = np.sort(log_size[far] + look.log_mass[matters][far])
        if look.random:
            log_shares = log_shares[:-2]  # one or two random points may be a fluke
        if log_shares.size == 0:
            return False
        allowed = max(tolerance * self.mcse, 1e-9 * abs(self.value) if self.mcse == 0 else 0)
        return bool(np.logaddexp.reduce(log_shares) > math.log(max(allowed, math.ulp(0))))

    def _judge_formula(self, looks: list[Probe]) -> tuple[str, ...]:
        """Notice a callable target that is not the log-density it is taken for."""
        if is_plain_density(self.target, self.x):
            return ("The target looks like a density. It must return the density's logarithm.",)
        if not self.self_normalize and self._unnormalized(looks):
            return (
                "The mean weight is far from 1, so the target seems not to be normalised. "
                + UNNORMALISED,
            )
        return ()

    def _unnormalized(self, looks: list[Probe]) -> bool:
        if self.values.dtype != bool and np.ptp(self._weighted_values()) == 0:
            return False  # with a constant h, the normalising constant is what is being estimated
        weights = Summary(self.w)
        if weights.mean - 5 * weights.mcse > 1.01 + 10 / weights.n or weights.mean > 1e6:
            return True  # the mean weight estimates the mass that the proposal covers: at most 1
        if weights.mean + 5 * weights.mcse > 0.5 or judge(weights).warnings or not looks:
            return False
        # A low mean is proper if the proposal leaves out, on purpose, places where h is zero.
        if self.x.ndim == 1:
            return bool(np.logaddexp.reduce(looks[0].log_mass) < math.log(0.5))
        return all(np.all(look.h != 0) for look in looks)

"""The envelope M × proposal: find or check M before sampling, and hold every draw to it."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcteach._core.distributions import Distribution, is_distribution, log_density
from mcteach._core.inputs import Floats, as_number, as_positive, refuse
from mcteach.diagnostics.probes import is_plain_density
from mcteach.rejection.ratio import Ratio, format_point
from mcteach.rejection.search import Peak, search

MARGIN = math.log(1.01)  # a bound that is found lies this far above the highest ratio seen
ROUNDING = 5e-6  # a bound given to six significant figures can be this much too low


class Envelope:
    """A bound that no point seen so far contradicts."""

    def __init__(
        self, target: Any, proposal: Distribution, bound: float | None, log_bound: float | None
    ) -> None:
        self._given = _given_log_bound(bound, log_bound)
        self._name = "bound" if log_bound is None else "log_bound"
        self._ratio = ratio = Ratio(target, proposal)
        self._notes: dict[str, str] = {}
        self.dimension = ratio.pilot[0].size
        if self._given is None and ratio.pilot.ndim > 1:
            raise ValueError(
                "bound=None searches in one dimension only, but a draw from proposal has shape "
                f"{ratio.pilot.shape[1:]}. Work out an M with target <= M × proposal everywhere, "
                "and give it as bound."
            )
        self.log_ratio(ratio.pilot)  # shows up a target that fails where it has to work
        self._notes.clear()
        if not is_distribution(target) and is_plain_density(target, ratio.pilot):
            raise ValueError(
                "target looks like a density, but must be a log-density: it is never negative, "
                "and 0 far away. Return its logarithm (logpdf instead of pdf)."
            )
        self._suspects = ratio.pilot[:0]
        self._settle(search(ratio, self._suspects))

    @property
    def bound(self) -> float:
        with np.errstate(over="ignore", under="ignore"):
            return float(np.exp(self.log_bound))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._notes.values())

    def log_ratio(self, x: NDArray[Any]) -> Floats:
        """log p − log q at draws from the proposal."""
        ratio = self._ratio
        log_q = log_density(ratio.proposal, x, "proposal")
        if x.ndim == 1 and (rounded := np.isinf(log_q)).any() and not ratio.discrete:
            # A draw can round onto a pole or an edge. It stands for the points just inside.
            x = np.where(rounded, ratio.just_inside(x), x)
            log_q = log_density(ratio.proposal, x, "proposal")
        fix = "It must be finite at the proposal's own draws: check that logpdf matches rvs."
        refuse(~np.isfinite(log_q), log_q, "The log-density of proposal", fix, x)

        with np.errstate(invalid="ignore"):
            log_p = log_density(ratio.target, x, "target")
        if (undefined := np.isnan(log_p)).any():
            self._notes.setdefault(
                "undefined",
                f"target is NaN at some proposals, such as {format_point(x[undefined][0])}, and "
                "they were rejected as outside its support. If that is right, return -inf there.",
            )
            log_p[undefined] = -np.inf
        return log_p - log_q

    def raised_to_cover(self, x: NDArray[Any], log_ratio: Floats) -> bool:
        """True if a draw exceeded a found bound, now raised. A given bound is an error instead."""
        worst = int(log_ratio.argmax())
        point, height = x[worst : worst + 1], float(log_ratio[worst])
        if height <= self.log_bound + ROUNDING + 1e-13 * abs(self.log_bound):
            return False
        self._suspects = np.concatenate([self._suspects, point])
        peak = search(self._ratio, self._suspects)
        self._settle(peak if peak.height >= height else peak._replace(x=point[0], height=height))
        self._notes["raised"] = (
            f"The search for a bound missed a peak near {format_point(point[0])}, which a proposal "
            "then hit. The bound was raised and all draws were made afresh, but there may be other "
            "such peaks. Derive a bound if you can."
        )
        return True

    def _settle(self, peak: Peak) -> None:
        if peak.height == np.inf:
            raise self._ratio.unbounded(f"at {format_point(peak.x)}", tail=False)
        if self._given is None and peak.height == -np.inf:
            raise ValueError(
                "target is zero (or NaN) at every point tried, so no proposal would be accepted. "
                "Check its log-density, and use a proposal that draws where it has mass."
            )
        if self._given is not None and peak.height > self._given + ROUNDING:
            raise self._too_low(peak, self._given)
        self.log_bound = peak.height + MARGIN if self._given is None else self._given
        self.log_rate = peak.log_area - self.log_bound  # rough; +∞ if unknown
        if peak.warning:
            self._notes["search"] = peak.warning

    def _too_low(self, peak: Peak, given: float) -> ValueError:
        if self._name == "bound" and abs(peak.height) < 700:
            shown, needed = format_exp(given), f"bound of at least {format_exp(peak.height)}"
        else:
            shown = format_exp(given) if self._name == "bound" else f"{given:.6f}"
            needed = f"log_bound of at least {peak.height:.6f}"
        advice = ", or bound=None to search for one" if self._ratio.pilot.ndim == 1 else ""
        where = format_point(peak.x, 12)
        return ValueError(
            f"{self._name} is {shown}, which is too low: at {where}, target / "
            f"proposal is {format_exp(peak.height)}, so the draws would have the wrong "
            f"distribution. Use a {needed}{advice}."
        )


def format_exp(log_value: float, digits: int = 6) -> str:
    """A number given by its logarithm, even one beyond floating point."""
    if abs(log_value) < 700:
        return f"{math.exp(log_value):.{digits}g}"
    return f"exp({log_value:.{digits + 1}g})" if digits > 1 else f"exp({log_value:.0f})"


def _given_log_bound(bound: float | None, log_bound: float | None) -> float | None:
    if log_bound is None:
        return None if bound is None else math.log(as_positive(bound, "bound"))
    if bound is not None:
        raise ValueError("bound and log_bound say the same thing. Give only one of them.")
    if not math.isfinite(value := as_number(log_bound, "log_bound")):
        raise ValueError(f"log_bound is {value}, but must be a finite number.")
    return value

"""What ABC returns: weighted draws, their summaries with error bars, and their adjustment."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcteach._core.inputs import Floats
from mcteach.diagnostics.summary import Summary
from mcteach.diagnostics.terms import FEWEST_DRAWS, judge
from mcteach.estimate import Estimate
from mcteach.likelihood_free.model import Model
from mcteach.study.measures import quantile


@dataclass(frozen=True, repr=False, eq=False)
class ABCPosterior:
    """Weighted draws from an approximate posterior. Its MCSEs leave out the bias from ε.

    Attributes
    ----------
    samples : array of shape (m,), or (m, d) for several parameters
    weights : array of shape (m,), summing to 1
    summaries, distances : arrays
        What each draw simulated (unscaled), and how far that was from the data.
    epsilons : tuple of float
        The tolerance of each round.
    simulations : int
        All the simulator's draws, kept or not.
    warnings : tuple of str
    """

    samples: NDArray[Any]
    weights: Floats
    summaries: Floats
    distances: Floats
    epsilons: tuple[float, ...]
    simulations: int
    warnings: tuple[str, ...]
    _model: Model
    _fit: tuple[Floats, Floats] | None = field(default=None, kw_only=True)

    @property
    def epsilon(self) -> float:
        """The tolerance reached."""
        return self.epsilons[-1]

    @property
    def ess(self) -> float:
        """Effective sample size, 1 / Σw²."""
        return float(1 / np.sum(self.weights**2))

    @property
    def reliable(self) -> bool:
        """True if the run gave no warnings. An estimate from it may add its own."""
        return not self.warnings

    def mean(self, parameter: int = 0) -> Estimate:
        """The posterior mean of one parameter, counted from 0."""
        x, influence, leverage = self._column(parameter)
        centre = float(self.weights @ x)
        return self._estimate(centre, influence * (x - centre), influence, leverage, x)

    def sd(self, parameter: int = 0) -> Estimate:
        """The posterior standard deviation: unlike an MCSE, more draws don't shrink it."""
        x, _, leverage = self._column(parameter)
        w = self.weights
        squares = (x - w @ x) ** 2 / max(1 - float(w @ leverage), 1e-12)
        sd = float(np.sqrt(w @ squares))
        return self._estimate(sd, w * (squares - sd**2) / (2 * sd or 1), w, leverage, x)

    def quantile(self, q: float, parameter: int = 0) -> Estimate:
        """The q quantile of one parameter. Those at 0.025 and 0.975 bound a credible interval.

        Examples
        --------
        >>> from scipy import stats
        >>> from mcteach import abc_rejection
        >>> def heads(p, rng):
        ...     return rng.binomial(10, p)
        >>> posterior = abc_rejection(heads, stats.uniform(), 7, 20_000, epsilon=0, rng=1)
        >>> posterior.quantile(0.025)  # for Beta(8, 4) it is 0.390
        0.394 ± 0.008 (MCSE, n = 1,760)
        """
        x, influence, _ = self._column(parameter)
        with np.errstate(divide="ignore"):
            plain = quantile(x, q, log_weights=np.log(self.weights))
        # An error in an adjustment's slope moves all the draws together.
        slide = np.linalg.norm((influence - self.weights) * (x - self.weights @ x))
        mcse = float(np.hypot(plain.mcse, slide))
        return replace(plain, mcse=mcse, warnings=self.warnings + plain.warnings)

    def adjusted(self) -> "ABCPosterior":
        """Slide each draw along a fitted line to the observed summaries: θ − b·(s − observed).

        The line is fitted by weighted least squares to the kept draws alone, so it is local.
        Discrete parameters stay as they are, and draws that leave the prior's support are kept:
        both get a warning.
        """
        w, m, prior = self.weights, len(self.weights), self._model.prior
        gaps = self.summaries.reshape(m, -1) - self._model.observed
        if self._fit is not None or not gaps.any():
            return self
        basis = whitening(self.summaries.reshape(m, -1), w)
        z, offset = (gaps - w @ gaps) @ basis, w @ gaps @ basis  # z: uncorrelated, variance 1
        if m < len(offset) + 3:
            raise ValueError(f"{m} draws are too few to fit a regression. Keep more draws.")
        theta = self.samples.reshape(m, -1).astype(float)
        slopes = (w * z.T) @ (theta - w @ theta) * ~prior.discrete
        theta -= (z + offset) @ slopes

        # How far the observed summaries are from anything that the kept ones can combine to give.
        missed = np.abs(w @ gaps - (w * (gaps - w @ gaps).T) @ z @ offset)
        slack = 1e-6 * np.abs(gaps).max(axis=0) + 1e-13 * np.abs(self._model.observed)
        beyond = np.maximum(gaps.min(axis=0), -gaps.max(axis=0))
        outside = int(prior.outside(theta).sum())
        problems = {
            "Discrete parameters were not adjusted, as that would move them off their possible "
            "values. Lower epsilon instead.": prior.discrete.any(),
            "The observed summaries lie outside the kept ones, so the adjustment extrapolates. "
            "Check that the model can produce the data.": np.any(np.maximum(missed, beyond) > slack)
            or offset @ offset > np.max(np.sum(z**2, axis=1)),
            f"There are under 10 effective draws for each of the {len(offset) + 1} regression "
            "coefficients. Keep more, or use fewer summaries.": self.ess < 10 * (len(offset) + 1),
            f"The adjustment moved {outside:,} of {m:,} draws outside the prior's support. Lower "
            "epsilon, or put the prior on an unbounded scale such as a log.": outside,
        }
        return replace(
            self,
            samples=prior.as_given(theta),
            warnings=self.warnings + tuple(text for text, found in problems.items() if found),
            # The adjusted mean is the intercept, Σ aθ with these a; then each draw's leverage.
            _fit=(w * (1 - z @ offset), w * (1 + np.sum(z**2, axis=1))),
        )

    def _column(self, parameter: int) -> tuple[Floats, Floats, Floats]:
        """One parameter's draws, with each one's share in the mean and its leverage."""
        table = self.samples.reshape(len(self.weights), -1)
        if not isinstance(parameter, int | np.integer) or not 0 <= parameter < table.shape[1]:
            raise ValueError(
                f"parameter is {parameter!r}, but must be a position in the prior, "
                f"from 0 to {table.shape[1] - 1}."
            )
        x = table[:, int(parameter)].astype(float)
        if self._fit is None or self._model.prior.discrete[int(parameter)]:
            return x, self.weights, self.weights
        return x, *self._fit

    def _estimate(
        self, value: float, errors: Floats, shares: Floats, leverage: Floats, x: Floats
    ) -> Estimate:
        """MCSE² = Σ error² / (1 − leverage): s²/m for the mean of equally weighted draws."""
        m, warnings = len(x), self.warnings
        errors = errors / np.sqrt(np.maximum(1 - leverage, 1e-12))
        if np.ptp(x) == 0 and m > 1:
            warnings += ("Every draw has the same value, so an MCSE of 0 may miss rarer ones.",)
        elif m >= FEWEST_DRAWS and errors.any():
            terms = Summary()
            terms.add(errors)
            warnings += judge(terms, "weighted draws", "Use a larger n.").warnings
        mcse = float(np.sqrt(errors @ errors)) if m > 1 else np.nan
        return Estimate(value, mcse, m, warnings, df=max(1 / np.sum(shares**2) - 1, 1))

    def __repr__(self) -> str:
        lines = [
            f"ABC posterior{', adjusted' if self._fit else ''}: {len(self.weights):,} draws "
            f"(ESS {self.ess:,.0f}) from {self.simulations:,} simulations, "
            f"epsilon = {self.epsilon:.3g}"
        ]
        warnings = self.warnings
        for j in range(len(self._model.prior.whole)):
            mean, sd = self.mean(j), self.sd(j)
            lines.append(f"parameter {j}: mean {mean.brief}, SD {sd.brief} (± MCSE)")
            for name, estimate in (("mean", mean), ("SD", sd)):
                own = estimate.warnings[len(self.warnings) :]
                warnings += tuple(f"{name} of parameter {j}: {text}" for text in own)
        return "\n".join(lines + [f"Warning: {warning}" for warning in warnings])


def whitening(x: Floats, weights: Floats) -> Floats:
    """B such that (x − mean) @ B has uncorrelated columns of variance 1.

    Constant columns and exact repeats of others drop out, whatever the columns' units.
    """
    centred = x - weights @ x
    varies = np.ptp(x, axis=0) > 1e-14 * np.abs(x).max(axis=0)
    unit = np.where(varies, np.sqrt(weights @ centred**2), np.inf)
    _, sizes, axes = np.linalg.svd(np.sqrt(weights)[:, None] * centred / unit, full_matrices=False)
    return (axes[sizes > 1e-8] / unit).T / sizes[sizes > 1e-8]

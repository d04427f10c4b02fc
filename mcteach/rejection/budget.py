"""Count a rejection sampler's proposals, size its batches, and stop it when it is hopeless."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from mcteach._core.inputs import as_count
from mcteach._core.resources import BATCH, PROGRESS_DELAY, _interactive
from mcteach.crude import FEWEST_HITS
from mcteach.estimate import Estimate, _critical_value
from mcteach.rejection.bound import Envelope, format_exp

SMALLEST_BATCH = 128
PATIENCE = 2_000_000  # proposals to wait for a first acceptance, when the rate is unknown
RISK = 1e-9  # of overlooking, at one look, a rate that is high enough


@dataclass(frozen=True, repr=False, kw_only=True)
class AcceptanceRate(Estimate):
    """A probability estimated from n trials, which stopped at a set number of successes."""

    accepted: int

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The confidence interval (low, high), from the negative binomial law of the trials."""
        tail = scipy.special.ndtr(-_critical_value(level, self.df))
        # P(at most r rejections) is a Beta(accepted, r + 1) cdf. The ½ counts r itself by half.
        rejected = self.n - self.accepted
        low, high = scipy.special.betaincinv(self.accepted, rejected + 0.5, [tail, 1 - tail])
        return float(low), float(high) if rejected else 1.0


class Budget:
    """The tally of a run that wants n acceptances from at most `max_proposals` proposals."""

    def __init__(self, n: int, max_proposals: int) -> None:
        self.n, self.most = n, as_count(max_proposals, "max_proposals")
        if self.most < n:
            raise ValueError(
                f"max_proposals is {self.most:,}, but n = {n:,} draws need at least as many "
                "proposals. Raise max_proposals, or use a smaller n."
            )
        self.used = 0  # all proposals
        self.tried = self.accepted = 0  # those under the present bound
        self._size = 0

    def batches(self, envelope: Envelope) -> Iterator[int]:
        """Batch sizes, aimed a little past the n-th acceptance."""
        from tqdm import tqdm

        largest = max(1, min(BATCH, 16 * BATCH // envelope.dimension))
        hidden = not _interactive()
        with tqdm(
            total=self.n, unit=" draws", delay=PROGRESS_DELAY, leave=False, disable=hidden
        ) as progress:
            while (wanted := self.n - self.accepted) > 0:
                self._stop_if_hopeless(wanted, envelope)
                size = (wanted + 3 * math.sqrt(wanted)) * (self.tried + 1) / (self.accepted + 1)
                self._size = min(max(int(size), SMALLEST_BATCH), largest, self.most - self.used)
                yield self._size
                progress.update(self.accepted - progress.n)

    def record(self, accept: NDArray[np.bool_]) -> None:
        """Count a batch, up to the n-th acceptance."""
        hits, wanted = int(np.count_nonzero(accept)), self.n - self.accepted
        tried = len(accept) if hits < wanted else int(np.flatnonzero(accept)[wanted - 1]) + 1
        self.accepted += min(hits, wanted)
        self.tried += tried
        self.used += tried

    def start_again(self) -> None:
        """Forget the acceptances so far. Their proposals, and the last batch, stay spent."""
        self.used += self._size
        self.tried = self.accepted = 0

    def acceptance_rate(self) -> AcceptanceRate:
        """The last trial is always a success, so leaving it out makes the estimate unbiased."""
        n, tried = self.n, self.tried
        rate = (n - 1) / (tried - 1) if n > 1 else 1 / tried
        mcse = math.sqrt(rate * (1 - rate) / (tried - 2)) if n > 2 else math.nan
        warning = (
            f"With {n:,} accepted and {tried - n:,} rejected, there are too few to trust the "
            "MCSE of the rate. Report .interval() instead."
        )
        warnings = (warning,) if min(n, tried - n) < FEWEST_HITS else ()
        return AcceptanceRate(rate, mcse, tried, warnings, accepted=n)

    def _hopeless(self, wanted: int, log_rate: float) -> bool:
        left = self.most - self.used
        if left < wanted or self.tried == 0:
            return left < wanted
        # Even an optimistic rate, with a lucky run on top, would fall short.
        best = scipy.special.gammainccinv(self.accepted + 1, RISK) / self.tried
        if best * left < scipy.special.gammaincinv(wanted, 1e-3):
            return True
        # With few acceptances the count says little, but the search may have measured the rate.
        if log_rate == math.inf:
            return self.accepted == 0 and self.tried > max(PATIENCE, self.most / 50)
        rate = math.exp(min(log_rate, 0))
        return self.accepted <= 2 * rate * self.tried and 2 * rate * self.most < self.n

    def _stop_if_hopeless(self, wanted: int, envelope: Envelope) -> None:
        if not self._hopeless(wanted, envelope.log_rate):
            return
        if self.accepted:
            needed = self.n * self.tried / self.accepted
            outlook = f"At that rate they would take about {needed:.1e}. "
        elif -math.inf < envelope.log_rate < 0:
            outlook = f"The rate is roughly {format_exp(envelope.log_rate, 1)}. "
        else:
            outlook = ""
        raise ValueError(
            f"The acceptance rate is too low for the budget: {self.accepted:,} of {self.tried:,} "
            f"proposals were accepted, so n = {self.n:,} draws are out of reach of max_proposals = "
            f"{self.most:,}. {outlook}Use a proposal closer to the target in centre and spread, "
            f"a tighter bound (now {format_exp(envelope.log_bound)}), or a larger max_proposals. "
            "In many dimensions, try importance sampling or MCMC instead."
        )

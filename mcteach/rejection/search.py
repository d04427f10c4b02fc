"""Search for the highest ratio target / proposal: survey widely, then zoom in on the peaks."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcteach._core.distributions import is_distribution
from mcteach._core.inputs import Floats
from mcteach.rejection.ratio import Ratio, View, format_point, parts, support

EVEN = 8001  # points spread evenly over the pilot draws, and again over their quantiles
WHOLE = 2**18  # so many whole numbers are tried one by one
OUTWARD = np.concatenate([np.geomspace(1e-2, 1e8, 3000), np.geomspace(1e8, 1e100, 300)])
AROUND = np.geomspace(1e-30, 1e12, 420)  # distances from 0 and from the edges of supports
STRETCHES = (0.1, 1.2, 2, 4, 10, 30, 1e3, 1e5)  # of the pilot draws, in several dimensions
PEAKS = 24  # so many of the highest peaks are refined, and so many of the sharpest
NEGLIGIBLE = 500  # a log-density this far below the highest can outlast the proposal's underflow
SLIVER = 1e-12  # a smaller share of the target may lie outside the proposal's support


class Peak(NamedTuple):
    """The highest log-ratio found, and what else the search learned."""

    x: Any
    height: float
    log_area: float  # under the target, roughly; +∞ if unknown
    warning: str = ""


def search(ratio: Ratio, suspects: NDArray[Any]) -> Peak:
    """The highest point, near `suspects` or elsewhere. Raises ValueError if no bound exists."""
    with np.errstate(all="ignore"):
        peak = (_on_line if ratio.pilot.ndim == 1 else _in_space)(ratio, suspects)
    normalised = type(ratio.target).__module__.startswith("scipy.") and peak.height > -np.inf
    return peak._replace(log_area=0.0) if normalised else peak


def _on_line(ratio: Ratio, suspects: NDArray[Any]) -> Peak:
    survey = ratio.at(_grid(ratio, suspects))
    if ratio.discrete:  # rounding has merged points
        survey = _merged([survey])
    warning = _check_outside(ratio, survey)
    for side, end in ((-1, ratio.low), (1, ratio.high)):
        if np.isinf(end):
            _check_tail(ratio, survey, side)
    _check_gaps(ratio, survey)

    views, sharp = _zoom(ratio, survey)
    if not ratio.discrete:
        _check_poles(ratio, np.concatenate([ratio.edges, [0.0], sharp]))
    seen = _merged([survey, *views])
    height = float(seen.at_least.max())
    return Peak(_simplest_top(ratio, seen, height), height, _log_area(seen), warning)


def _simplest_top(ratio: Ratio, seen: View, height: float) -> Any:
    """A highest point with few digits, so that messages don't depend on rounding error."""
    tops = seen.x[seen.at_least >= height - 1e-9]
    top = tops[np.abs(tops - ratio.centre).argmin()]
    if ratio.discrete:
        return top
    rounded = ratio.at(np.array([0.0] + [float(f"{top:.{digits}g}") for digits in range(1, 13)]))
    return next(iter(rounded.x[rounded.at_least >= height - 1e-7]), top)


def _grid(ratio: Ratio, suspects: NDArray[Any]) -> Floats:
    """Sorted points: dense where the proposal draws, and on every scale elsewhere."""
    pilot = np.sort(ratio.pilot[np.isfinite(ratio.pilot)]).astype(float)
    knots = np.quantile(pilot, np.linspace(0, 1, 101))
    # A mass function is often a difference of log-factorials, which loses its digits far out.
    reach = 1e8 if ratio.discrete else np.inf
    outward, around = (ratio.scale * steps[steps <= reach] for steps in (OUTWARD, AROUND))
    pieces = [
        np.interp(np.linspace(0, 100, EVEN), np.arange(101), knots),
        np.linspace(pilot[0], pilot[-1], EVEN),
        ratio.centre - outward,
        ratio.centre + outward,
        *ratio.target_draws(),
        suspects,
    ]
    dists = [d for d in parts(ratio.target) + parts(ratio.proposal) if is_distribution(d)]
    for anchor in {0.0, *(edge for dist in dists for edge in support(dist))}:
        pieces += [anchor - around, [anchor], anchor + around]
    if not ratio.discrete:
        grid = np.unique(np.concatenate(pieces))
        return grid[np.isfinite(grid)]
    start = max(pilot[0] - 2000, ratio.centre - WHOLE // 2)
    pieces += [pilot, np.arange(start, min(pilot[-1] + 2000, start + WHOLE))]
    grid = np.unique(np.concatenate(pieces))
    grid = grid[np.abs(grid) < 1e15]  # beyond which floats skip whole numbers
    return grid if ratio.pilot.dtype.itemsize == 8 else grid[np.abs(grid) < 2**31 - 1]


def _zoom(ratio: Ratio, survey: View) -> tuple[list[View], Floats]:
    """Close in on each promising peak. Also return the peaks that never flattened out."""
    height = survey.at_least
    padded = np.pad(height, 1, constant_values=-np.inf)
    before, after = padded[:-2], padded[2:]
    peaks = np.flatnonzero((height > before) & (height >= after))
    # The foot of a narrow peak may be all that the survey saw: low, but sharp.
    sharpness = (2 * height - before - after)[peaks]
    chosen = np.union1d(
        peaks[np.argsort(-height[peaks])[:PEAKS]], peaks[np.argsort(-sharpness)[:PEAKS]]
    )
    left, top, right = (survey.x.take(chosen + k, mode="clip").astype(float) for k in (-1, 0, 1))
    views, steps = [], np.linspace(0, 1, 33)[:-1]
    for _ in range(13):  # 32 times closer each round: down to neighbouring floats
        if top.size == 0:
            break
        rising, falling = np.outer(top - left, steps), np.outer(right - top, steps)
        x = np.column_stack([left[:, None] + rising, top[:, None] + falling, right])
        views.append(ratio.at(x.ravel()))
        heights = views[-1].at_least.reshape(x.shape)
        best, rows = heights.argmax(axis=1), np.arange(len(x))
        left, top, right = (x[rows, np.clip(best + k, 0, x.shape[1] - 1)] for k in (-1, 0, 1))
        sharp = ~(np.ptp(heights, axis=1) < 1e-10)
        left, top, right = left[sharp], top[sharp], right[sharp]
    return views, top


def _check_outside(ratio: Ratio, survey: View) -> str:
    """Refuse a target with more than a sliver of its mass beyond the proposal's support."""
    x, log_p, slack = survey.x, survey.log_p, ratio.slack(survey.x)
    inside = log_p[np.isfinite(survey.log_ratio)]
    warning, sides = "", (x < ratio.low - slack, x > ratio.high + slack)
    log_mass = np.where(np.isfinite(log_p), log_p + np.log(np.gradient(x.astype(float))), -np.inf)
    outside = np.logaddexp.reduce(log_mass[sides[0] | sides[1]], initial=-np.inf)
    if -np.inf < (share := outside - np.logaddexp.reduce(log_mass)) < np.log(SLIVER):
        return _left_out(f"about 1e{max(round(share / np.log(10)), -300)} of its mass, or less")
    for beyond in sides:
        lost = beyond & np.isfinite(log_p)
        if not lost.any():
            continue
        # A formula such as cos(x) never falls away, so it can't be meant as a density out there.
        far = beyond & (log_p > -np.inf)
        far &= np.abs(x - ratio.centre) > (1e7 if ratio.discrete else 1e50) * ratio.scale
        if not (far.any() and inside.size and log_p[far].max() > inside.max() - 3):
            clear = lost & (np.abs(x - x.clip(ratio.low, ratio.high)) > ratio.scale / 10)
            shown = x[clear if clear.any() else lost]
            raise ratio.missed(shown[np.abs(shown - ratio.centre).argmin()])
        warning = (
            f"target does not fall away outside the proposal's support, {ratio.low:.6g} to "
            f"{ratio.high:.6g}, so it can't be a density there, and the draws follow it cut off "
            "at those ends. If that is right, make it return -inf outside them."
        )
    return warning


def _left_out(how_much: str) -> str:
    return (
        f"The draws leave out the part of target outside the proposal's support: {how_much}. "
        "That matters only if that part is what you are studying."
    )


def _check_gaps(ratio: Ratio, survey: View) -> None:
    """Refuse a target with mass where the proposal is zero, between the ends of its support."""
    x = survey.x
    lost = _lost(survey) & (x >= ratio.low) & (x <= ratio.high)
    x, log_p = x[lost], survey.log_p[lost]
    if x.size and not ratio.discrete:  # lone points, and slivers made by rounding, have no mass
        wide = ratio.at(x - ratio.slack(x)).log_q == -np.inf
        wide &= ratio.at(x + ratio.slack(x)).log_q == -np.inf
        x, log_p = x[wide], log_p[wide]
    if x.size:
        raise ratio.missed(x[log_p.argmax()])


def _lost(view: View) -> NDArray[np.bool_]:
    finite = np.isfinite(view.log_p)
    floor = view.log_p[finite].max(initial=-np.inf) - NEGLIGIBLE
    return finite & (view.log_p > floor) & (view.log_q == -np.inf)


def _check_tail(ratio: Ratio, survey: View, side: int) -> None:
    """Refuse a ratio that is still climbing as far out as it can be computed."""
    distance = side * (survey.x - ratio.centre)
    usable = np.flatnonzero(np.isfinite(survey.log_ratio) & (survey.log_q > -1e8) & (distance > 0))
    if usable.size == 0:
        return
    last = usable[distance[usable].argmax()]
    if distance[last] < distance.max() and survey.log_q[last] > -200:
        return  # the target ends here, and not because its density underflows
    doublings = distance[last] * np.geomspace(1 / 32, 1, 5 * 200)
    heights = ratio.at(ratio.centre + side * doublings).log_ratio
    if _keeps_climbing(heights.reshape(5, -1).max(axis=1)):  # maxima, as it may oscillate
        raise ratio.unbounded(f"as x goes to {'-' if side < 0 else '+'}infinity", tail=True)


def _check_poles(ratio: Ratio, points: Floats) -> None:
    """Refuse a ratio that is still climbing as near to a point as it can be computed."""
    nearest = np.maximum(2**14 * np.spacing(np.abs(points)), 1e-60 * ratio.scale)
    halvings = np.outer(nearest, [16, 8, 4, 2, 1])
    x = np.concatenate([points[:, None] - halvings, points[:, None] + halvings])
    climbing = _keeps_climbing(ratio.at(x.ravel()).log_ratio.reshape(x.shape))
    if climbing.any():
        pole = points[climbing.argmax() % len(points)]
        raise ratio.unbounded(f"near {format_point(pole)}", tail=False)


def _keeps_climbing(heights: Floats) -> Any:
    """True if the gains along the last axis don't shrink, as they must on the way to a limit."""
    gains = np.diff(heights)
    steady = np.all(gains[..., 1:] > 0.9 * gains[..., :-1], axis=-1)
    return steady & np.all(gains > 1e-4, axis=-1)


def _merged(views: list[View]) -> View:
    columns = [np.concatenate(column) for column in zip(*views, strict=True)]
    _, first = np.unique(columns[0], return_index=True)
    return View(*(column[first] for column in columns))


def _log_area(seen: View) -> float:
    """The target's integral by an upper sum, which errs on the side of hope."""
    log_p = np.where(np.isfinite(seen.log_ratio), seen.log_p, -np.inf)
    cells = np.maximum(log_p[1:], log_p[:-1]) + np.log(np.diff(seen.x))
    top = cells.max()
    return float(top + np.log(np.exp(cells - top).sum())) if np.isfinite(top) else np.inf


def _in_space(ratio: Ratio, suspects: NDArray[Any]) -> Peak:
    """In several dimensions: stretched and shrunken draws, then a random climb from the best."""
    pilot, middle = ratio.pilot, ratio.pilot.mean(axis=0)
    clouds = [middle + stretch * (pilot[:500] - middle) for stretch in STRETCHES]
    views = [ratio.at(x) for x in (pilot, *clouds, *ratio.target_draws(), suspects) if len(x)]
    seen = View(*(np.concatenate(column) for column in zip(*views, strict=True)))
    warning = ""
    if (lost := _lost(seen)).any():
        drop = seen.log_p[lost].max() - seen.log_p[np.isfinite(seen.log_p)].max()
        if drop > np.log(SLIVER / 1e6):  # stricter, as the volume out there is unknown
            raise ratio.missed(seen.x[lost][seen.log_p[lost].argmax()])
        warning = _left_out(f"the density seen there is under {SLIVER / 1e6:.0e} of its peak")

    best = seen.at_least.argmax()
    x, height = seen.x[best], seen.at_least[best]
    rng = np.random.default_rng(0)
    lengths = np.geomspace(1e-4, 3, 256).reshape(-1, *[1] * x.ndim)
    for _ in range(40):
        # Differences of draws keep to the proposal's scales, and to constraints such as Σx = 1.
        one, other = rng.choice(pilot, (2, len(lengths)))
        view = ratio.at(x + lengths * (one - other))
        if view.at_least.max() > height:
            x, height = view.x[view.at_least.argmax()], view.at_least.max()
    return Peak(x, float(height), np.inf, warning)

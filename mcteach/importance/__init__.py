"""Importance sampling (chapters 02 and 03). Read `sampling` first.

`weights` inspects and repairs weights. `verdict` says whether to trust an estimate, and asks
`typical_run` for a second opinion.
"""

from mcteach.importance.sampling import ImportanceEstimate, importance_sample
from mcteach.importance.weights import ess, pareto_smooth, resample, truncate

__all__ = [
    "ImportanceEstimate",
    "ess",
    "importance_sample",
    "pareto_smooth",
    "resample",
    "truncate",
]

"""Importance sampling (chapters 02 and 03). Read `sampling` first.

`weighted` averages draws that are already in hand, and `weights` inspects and repairs weights.
`verdict` says whether to trust an estimate, and asks `typical_run` for a second opinion.
"""

from mcteach.importance.sampling import ImportanceEstimate, importance_sample, log_evidence
from mcteach.importance.weighted import weighted_mean
from mcteach.importance.weights import ess, pareto_smooth, resample, truncate

__all__ = [
    "ImportanceEstimate",
    "ess",
    "importance_sample",
    "log_evidence",
    "pareto_smooth",
    "resample",
    "truncate",
    "weighted_mean",
]

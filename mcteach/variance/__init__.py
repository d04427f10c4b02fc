"""Variance reduction (chapter 05). Read `designs` and `controls` first.

`comparison` measures the gain over repeated runs, and `verdict` says whether to trust an MCSE.
"""

from mcteach.variance.comparison import compare_estimators
from mcteach.variance.controls import control_variate
from mcteach.variance.designs import (
    antithetic,
    latin_hypercube,
    mean_of_designs,
    paired_difference,
    stratified,
)

__all__ = [
    "antithetic",
    "compare_estimators",
    "control_variate",
    "latin_hypercube",
    "mean_of_designs",
    "paired_difference",
    "stratified",
]

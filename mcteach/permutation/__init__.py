"""Permutation tests (chapter 07). Read `shuffle` first.

A `design` says which relabellings are allowed. `statistics` scores them, by `sums` where it can,
`ties` tells a tie from a near miss, and `result` shows the outcome.
"""

from mcteach.permutation.shuffle import permutation_test

__all__ = ["permutation_test"]

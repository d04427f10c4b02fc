"""Simulation studies (chapter 08). Read `simulation` and `measures` first.

`inputs` checks a study and `run` carries it out. `reporting` reads the `tidy` table, counts the
failed `replicates`, and writes the measures in each kind of `markup`.
"""

from mcteach.study.simulation import replicate_data, simulate

__all__ = ["replicate_data", "simulate"]

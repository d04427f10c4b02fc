"""Rejection sampling (chapter 04). Read `sampling` first.

`bound` finds or checks the envelope, by a `search` of the `ratio` of the two densities. `budget`
stops a run that is hopeless.
"""

from mcteach.rejection.sampling import RejectionSample, rejection_sample

__all__ = ["RejectionSample", "rejection_sample"]

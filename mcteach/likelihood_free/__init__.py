"""Approximate Bayesian computation (chapter 06). Read `samplers` first.

They draw from a `prior`, run the user's `model`, and return a `posterior`. `names` keeps named
summaries in one order.
"""

from mcteach.likelihood_free.samplers import abc_rejection, abc_smc, learn_summaries

__all__ = ["abc_rejection", "abc_smc", "learn_summaries"]

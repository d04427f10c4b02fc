"""The examples in the methods' docstrings run and print what they show."""

import doctest

import pytest

import mcteach
from mcteach import crude, estimate, importance, weights


@pytest.mark.parametrize("module", [mcteach, crude, estimate, importance, weights])
def test_examples(module):
    results = doctest.testmod(module)
    assert results.attempted > 0
    assert results.failed == 0

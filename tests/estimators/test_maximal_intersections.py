"""The list of maximal intersections, against brute force and the counts of MLEcens."""

import tracemalloc

import brute_force
import numpy as np
import pytest
from hypothesis import given
from samples import EXPECTED, load, rebuild, tied_data

import bivcs_lib as bivcs


@given(tied_data())
def test_against_brute_force(data):
    found = list(map(tuple, bivcs.maximal_intersections(data)))
    assert found == brute_force.maximal_intersections(data)


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith("reference")])
def test_counts_of_mlecens(name):
    found = bivcs.maximal_intersections(load(name))
    assert found.shape == (int(EXPECTED[name]["maximal_intersections"]), 4)


def test_counts_for_the_shipped_data(cmv):
    samples = cmv, rebuild(cmv, closed="right"), bivcs.datasets.coal_miners()
    assert [len(bivcs.maximal_intersections(data)) for data in samples] == [32, 23, 100]


def strips(k):
    """k vertical and k horizontal strips, which cross in k² maximal intersections."""
    start, everything = np.arange(k), np.full(k, np.inf)
    first = np.r_[start, -everything], np.r_[start + 0.5, everything]
    return bivcs.Observations.from_intervals(*first, first[0][::-1], first[1][::-1])


def test_too_long_a_list_is_refused_before_it_is_allocated():
    assert len(bivcs.maximal_intersections(strips(30))) == 900
    data = strips(10_000)
    tracemalloc.start()
    with pytest.raises(ValueError, match=r"more than 13,888,888 .* max_bytes \(1,000 MB\)"):
        bivcs.maximal_intersections(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6

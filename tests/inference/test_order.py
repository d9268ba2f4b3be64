"""The interval for P(X < Y): a conic solver's values, a general optimiser, and known cases."""

import numpy as np
import profile_oracles as oracles
import pytest
from hypothesis import assume, given
from numpy import inf
from numpy.testing import assert_allclose
from samples import fewer, rebuild, tied_data
from threadpoolctl import threadpool_limits

import bivcs_lib as bivcs
from bivcs_lib.inference import order

TOLERANCE = 1e-4


@pytest.mark.parametrize(
    ("name", "interval", "all_mles"),
    [  # From a general conic solver, over every cell of the plane.
        ("coal_miners", (0.0798, 0.8758), (0.0933, 0.8533)),
        ("betensky_finkelstein", (0.5115, 0.9370), (0.6031, 0.8697)),
    ],
)
def test_a_general_conic_solver(name, interval, all_mles):
    fit = bivcs.mle(getattr(bivcs.datasets, name)())
    assert_allclose(bivcs.order_interval(fit), interval, atol=2e-4)
    assert_allclose(bivcs.order_interval(fit, critical_value=0), all_mles, atol=2e-4)


@fewer
@given(tied_data())
def test_ends_against_a_general_optimiser(data):
    H, inside = oracles.order_cells(data)
    fit = bivcs.mle(data)
    exact = oracles.range_over_all_mles(H, inside, fit.probabilities)
    assert_allclose(bivcs.order_interval(fit, critical_value=0), exact, atol=TOLERANCE, rtol=0)
    assume(inside.any() and not inside.all())

    def statistic(value):
        with threadpool_limits(1):
            best = oracles.greatest_log_likelihood(H, data.counts, inside, value)
        return 2 * (fit.log_likelihood - best)

    for end, outwards in zip(bivcs.order_interval(fit, critical_value=3), (-1, 1), strict=True):
        assert statistic(end - 1.1 * TOLERANCE * outwards) < 3
        if 1e-5 < end < 1 - 1e-5:
            assert statistic(end + 1e-6 * outwards) > 3


def test_exact_pairs_give_a_coin_and_a_tie_is_not_first():
    x, y = [1, 2, 2], [2, 1, 2]
    fit = bivcs.mle(bivcs.Observations.from_intervals(x, x, y, y, counts=[7, 9, 4]))
    assert_allclose(bivcs.order_interval(fit), oracles.binomial_interval(7, 20), atol=TOLERANCE)


def one_visit(n, seed):
    x, y, t = np.random.default_rng(seed).random((3, n))
    return bivcs.Observations.from_current_status(t, t, x <= t, y <= t)


def test_shared_visits_at_many_times_still_cover(monkeypatch):
    """For independent uniform events, t = u cannot rule out any value from 1/4 to 3/4."""
    fits = [bivcs.mle(one_visit(3000, seed)) for seed in range(3)]
    for low, high in map(bivcs.order_interval, fits):
        assert low < 0.26 and 0.74 < high
    monkeypatch.setattr(order, "with_pooled_visits", lambda data: None)
    assert not any(low < 0.26 and 0.74 < high for low, high in map(bivcs.order_interval, fits))


def test_only_shared_visits_are_pooled():
    data = one_visit(500, 1)
    pooled = order.with_pooled_visits(data)
    assert len(np.unique(pooled.rectangles)) == order.GROUPS + 2 and pooled.n_subjects == 500
    from_zero = rebuild(data, np.maximum(data.rectangles, 0))
    assert_allclose(
        *(bivcs.order_interval(bivcs.mle(each)) for each in (data, from_zero)), atol=2e-4
    )
    assert order.with_pooled_visits(bivcs.simulation.linear().sample(500, rng=1)) is None
    assert order.with_pooled_visits(bivcs.datasets.coal_miners()) is None


def test_errors():
    with pytest.raises(ValueError, match="two events"):
        bivcs.order_interval(bivcs.mle(bivcs.Observations.from_intervals([0, 1], [1, inf])))
    with pytest.raises(ValueError, match="result of mle"):
        bivcs.order_interval(bivcs.datasets.coal_miners())


def test_an_order_that_was_never_seen_follows_the_rule_of_three():
    fit = bivcs.mle(bivcs.Observations.from_intervals([1], [1], [2], [2], counts=[30]))
    assert bivcs.order_interval(fit) == pytest.approx((0.05 ** (1 / 30), 1), abs=1e-4)

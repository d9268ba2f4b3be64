"""Likelihood intervals on small data full of ties: a general optimiser, and their own laws."""

from dataclasses import replace

import numpy as np
import profile_oracles as oracles
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy import inf
from numpy.testing import assert_allclose, assert_array_equal
from samples import load, rebuild, tied_data
from threadpoolctl import threadpool_limits

import bivcs_lib as bivcs
from bivcs_lib.data.observations import with_totals
from bivcs_lib.inference import bands, ends, profile

TOLERANCE, ROUGH = 1e-4, 1e-3
GRID = np.array([-inf, -2, 0, 0.5, 2, 3, 5, inf])
times = st.sampled_from([-2, -1, 0, 0.5, 1, 2, 2.5, 3, 4, 5])
others = times | st.sampled_from([-inf, inf])


@pytest.fixture(scope="module", autouse=True)
def one_thread():
    with threadpool_limits(1):  # More threads only slow the general optimiser.
        yield


def interval(*arguments, **options):
    return bivcs.likelihood_interval(*arguments, progress=False, **options)


@given(tied_data(), times, others, st.booleans(), st.sampled_from([0.5, 3.84, 10]))
def test_ends_against_a_general_optimiser(data, t, u, survival, critical):
    H, inside = oracles.cells(data, t, u, survival)
    assume(inside.any())
    fit = bivcs.mle(data)

    def statistic(value):
        best = oracles.greatest_log_likelihood(H, data.counts, inside, value)
        return 2 * (fit.log_likelihood - best)

    low, high = interval(fit, t, u, survival=survival, critical_value=critical)
    for end, outwards in (low, -1), (high, 1):
        assert statistic(end - 1.1 * TOLERANCE * outwards) < critical
        if 1e-5 < end < 1 - 1e-5:
            assert statistic(end + 1e-6 * outwards) > critical


@given(tied_data(), times, others, st.booleans(), st.sampled_from([0.01, 0.2, 0.5, 0.77, 0.99]))
def test_statistic_against_a_general_optimiser(data, t, u, survival, value):
    H, inside = oracles.cells(data, t, u, survival)
    assume(inside.any())
    fit = bivcs.mle(data)
    exact = 2 * (
        fit.log_likelihood - oracles.greatest_log_likelihood(H, data.counts, inside, value)
    )
    found = bivcs.likelihood_ratio(fit, t, u, value, survival=survival)
    assert found == pytest.approx(exact, rel=TOLERANCE, abs=TOLERANCE)


@given(tied_data(), others, others, st.booleans())
def test_the_range_over_all_mles_is_a_linear_programme(data, t, u, survival):
    fit = bivcs.mle(data)
    exact = oracles.range_over_all_mles(*oracles.cells(data, t, u, survival), fit.probabilities)
    found = interval(fit, t, u, survival=survival, critical_value=0)
    assert_allclose(found, exact, atol=TOLERANCE, rtol=0)


@given(tied_data(counts=(1, 2, 50, 10**4, 10**7)), others, st.booleans())
def test_intervals_hold_the_estimate_and_are_nested(data, u, survival):
    fit = bivcs.mle(data)
    t, u = GRID[::2, None], np.sort([u, 1])
    estimate = fit.sf(t, u) if survival else fit.cdf(t, u)
    low, high = interval(fit, t, u, survival=survival, confidence_level=0.8)
    lower, higher = interval(fit, t, u, survival=survival)
    assert ((low >= 0) & (low <= estimate + 1e-12) & (estimate <= high + 1e-12) & (high <= 1)).all()
    assert ((lower <= low + TOLERANCE) & (high <= higher + TOLERANCE)).all()
    for end in interval(fit, t, u, survival=survival, critical_value=3):  # Then they rise, too.
        for axis in 0, 1:
            assert (np.diff(-end if survival else end, axis=axis) >= -TOLERANCE).all()


@given(tied_data(), times, others)
def test_a_monotone_change_of_time_or_a_swap_changes_nothing(data, t, u):
    before = interval(bivcs.mle(data), t, u)
    stretched = bivcs.mle(rebuild(data, np.sinh(data.rectangles)))
    assert_allclose(interval(stretched, np.sinh(t), np.sinh(u)), before, atol=TOLERANCE, rtol=0)
    swapped = bivcs.mle(rebuild(data, data.rectangles[:, [2, 3, 0, 1]], closed=data.closed[::-1]))
    assert_allclose(interval(swapped, u, t), before, atol=TOLERANCE, rtol=0)


@given(tied_data(), st.sampled_from([0.1, 0.5, 0.8]), st.sampled_from([0, 1]))
def test_quantile_intervals_invert_the_band(data, q, axis):
    fit, grid = bivcs.mle(data), np.arange(-2, 5.5, 0.5)
    first, last = bivcs.quantile_interval(fit, q, axis=axis, progress=False)
    assert first <= fit.quantile(q, axis=axis) <= last
    assert {first, last} <= {-inf, inf, *data.rectangles[:, 2 * axis : 2 * axis + 2].ravel()}
    low, high = interval(fit, *((grid, inf) if axis == 0 else (inf, grid)))
    # The band need not rise steadily, but it passes q at each end.
    assert (high[grid < first][-1:] < q + ROUGH).all() and (
        high[grid > first][:1] > q - ROUGH
    ).all()
    assert (low[grid < last][-1:] < q + ROUGH).all() and (low[grid >= last][:1] > q - ROUGH).all()


@pytest.mark.filterwarnings("ignore::bivcs_lib.InconsistencyWarning")
@pytest.mark.parametrize("name", ["cs_1000", "case2_100", "visits_100", "right_censored_300"])
def test_the_statistic_at_each_end_is_the_critical_value(name):
    fit = bivcs.mle(load(f"reference/{name}.csv"), coarsen=False)
    t = np.quantile(fit.data.rectangles[np.isfinite(fit.data.rectangles)], [0.4, 0.5, 0.6])
    for end in interval(fit, t, t[::-1], critical_value=oracles.CRITICAL):
        statistics = bivcs.likelihood_ratio(fit, t, t[::-1], end, progress=False)
        assert_allclose(statistics, oracles.CRITICAL, rtol=0.01)


def test_points_that_the_data_cannot_tell_apart_are_computed_once(monkeypatch):
    fit, made = bivcs.mle(bivcs.datasets.coal_miners()), []
    monkeypatch.setattr(ends, "Profile", lambda *a: made.append(a) or profile.Profile(*a))
    interval(fit, np.linspace(23, 62, 500), inf)
    assert len(made) == 2 * 9  # Both ends at nine ages.
    assert sum(neighbour is None for *_, neighbour in made) == 2


def test_workers_change_nothing():
    fit, t = bivcs.mle(load("reference/cs_100.csv")), np.linspace(0, 1, 25)
    assert_array_equal(bivcs.likelihood_interval(fit, t, 0.5, n_jobs=2), interval(fit, t, 0.5))


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("earlier", [False, True])
def test_a_crossing_is_the_first_time_at_which_the_whole_band_gets_there(axis, earlier):
    fit = bivcs.mle(load("reference/cs_100.csv"))
    times = fit.data.events[axis].ends
    end = interval(fit, *((np.inf, times) if axis else (times, np.inf)), critical_value=3)[earlier]
    found, certain = bands.Bands(fit, 0.95, 3).joint.crossing(axis, 0.3, earlier)
    assert certain and found == times[np.argmax(end >= 0.3) - earlier]


def test_bounds_that_do_not_meet_give_a_warning_and_the_cautious_one(monkeypatch):
    fit = bivcs.mle(load("reference/cs_100.csv"))
    right, statistic = interval(fit, 0.6, 0.6), bivcs.likelihood_ratio(fit, 0.6, 0.6, 0.4)
    monkeypatch.setattr(profile, "MAX_TRIALS", 1)
    with pytest.warns(bivcs.ConvergenceWarning, match="did not meet .* of 2 ends"):
        low, high = interval(fit, 0.6, 0.6)
    assert low <= right.low and high > right.high + TOLERANCE
    with pytest.warns(bivcs.ConvergenceWarning, match="1 of 1 statistic"):
        assert bivcs.likelihood_ratio(fit, 0.6, 0.6, 0.4) < statistic
    monkeypatch.setattr(profile, "MAX_TRIALS", 0)
    with pytest.warns(bivcs.ConvergenceWarning, match="did not meet"):
        assert bivcs.quantile_interval(fit, 0.5) == (-inf, inf)


def test_a_loose_fit_or_a_new_label_changes_nothing(cmv, cmv_fit):
    for fit in bivcs.mle(cmv, tol=0.1), replace(cmv_fit, label="men"):
        assert interval(fit, 12, 12) == interval(cmv_fit, 12, 12)


def test_shapes_nan_and_the_ends_of_the_plane(cmv_fit):
    assert all(isinstance(end, float) for end in interval(cmv_fit, 3, 3))
    assert np.shape(interval(cmv_fit, np.zeros((2, 1)), [1, 2, 3])) == (2, 2, 3)
    assert np.shape(interval(cmv_fit, [], 1)) == (2, 0)
    assert np.isnan(interval(cmv_fit, [np.nan, 1], 1)).tolist() == [[True, False]] * 2
    assert np.isnan(bivcs.quantile_interval(cmv_fit, [np.nan, 0.5])).tolist() == [[True, False]] * 2
    assert np.isnan(bivcs.likelihood_ratio(cmv_fit, [np.nan, 1], 1, [0.1, np.nan])).all()
    assert bivcs.margin_table(cmv_fit, [np.nan]).low.isna().all()
    assert_array_equal(interval(cmv_fit, [-inf, inf], inf), [[0, 1], [0, 1]])
    assert_array_equal(bivcs.likelihood_ratio(cmv_fit, inf, inf, [1, 0.5]), [0, inf])


def test_a_smooth_curve_must_come_from_the_same_subjects(cmv, cmv_fit):
    for other in replace(cmv, counts=cmv.counts[::-1]), with_totals(cmv, cmv.counts**2.0):
        with pytest.raises(ValueError, match="for the same data"):
            bivcs.margin_table(cmv_fit, [3], smooth=bivcs.smle(bivcs.mle(other), bandwidth=3))
    assert "smooth" in bivcs.margin_table(cmv_fit, [3], smooth=bivcs.smle(bivcs.mle(cmv)))


def test_a_long_table_is_thinned_out_over_the_whole_range():
    fit = bivcs.mle(load("reference/cs_1000.csv"))
    table = bivcs.margin_table(fit, progress=False)
    t = fit.data.to_current_status()[0]
    chosen = table.time[table.event == "X"]
    assert 30 < len(chosen) <= 50 and set(chosen) <= set(t)
    assert (chosen.min(), chosen.max()) == (t.min(), t.max()) and chosen.diff().max() < 0.1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"confidence_level": 95}, "confidence_level must be below 1"),
        ({"confidence_level": 1}, "confidence_level must be below 1"),
        ({"confidence_level": 0}, "confidence_level must be a positive"),
        ({"confidence_level": np.nan}, "confidence_level must be a positive"),
        ({"critical_value": -1}, "critical_value must be a finite number ≥ 0"),
        ({"critical_value": np.nan}, "critical_value must be a finite number ≥ 0"),
    ],
)
def test_bad_options(cmv_fit, options, message):
    with pytest.raises(ValueError, match=message):
        interval(cmv_fit, 3, 3, **options)


def test_bad_values(cmv_fit):
    with pytest.raises(ValueError, match=r"value must be a probability, not 1\.5"):
        bivcs.likelihood_ratio(cmv_fit, 3, 3, [0.5, 1.5])
    with pytest.raises(ValueError, match=r"strictly between 0 and 1, such as 0\.5, not 50"):
        bivcs.quantile_interval(cmv_fit, 50)
    with pytest.raises(ValueError, match="axis must be 0"):
        bivcs.quantile_interval(cmv_fit, 0.5, axis=2)


@pytest.mark.parametrize(
    "call",
    [
        lambda fit: interval(fit, 0.5, 0.5),
        lambda fit: bivcs.likelihood_ratio(fit, 0.5, 0.5, 0.1),
        lambda fit: bivcs.quantile_interval(fit, 0.5),
        bivcs.margin_table,
    ],
)
def test_only_a_converged_full_mle_will_do(call):
    data = load("reference/cs_100.csv")
    with pytest.warns(bivcs.ConvergenceWarning):
        unfinished = bivcs.mle(data, max_iterations=1)
    with pytest.raises(ValueError, match="did not converge"):
        call(unfinished)
    with pytest.raises(ValueError, match="not a sieved MLE"):
        call(bivcs.sieved_mle(data, bivcs.random_sieve(100, rng=0)))
    with pytest.raises(ValueError, match=r"mle\(data\), not SMLEResult"):
        call(bivcs.smle(bivcs.mle(data)))

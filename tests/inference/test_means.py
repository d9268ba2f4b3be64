"""Restricted means and the prevalence: a conic solver, a general optimiser, and known cases."""

import csv
import pickle
from pathlib import Path

import numpy as np
import profile_oracles as oracles
import pytest
from calibration import from_visits
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy import inf
from numpy.testing import assert_allclose
from samples import DATA, fewer, rebuild, tied_data
from threadpoolctl import threadpool_limits

import bivcs_lib as bivcs
from bivcs_lib.inference.means import mean_with_ends, share_without

# From a general conic solver, over every cell of the plane.
with (DATA / "means.csv").open() as file:
    CONIC = list(csv.DictReader(file))
KINDS = {
    "x": lambda x, y: x + 0 * y,
    "y": lambda x, y: y + 0 * x,
    "first": np.minimum,
    "both": np.maximum,
    "lead": lambda x, y: y - x,
}
MINERS = bivcs.mle(bivcs.datasets.coal_miners())


def one_event(t, had, **options):
    return bivcs.mle(bivcs.Observations.from_current_status(t, delta1=had, **options))


@pytest.mark.parametrize("row", CONIC, ids=lambda row: f"{Path(row['file']).stem} {row['of']}")
def test_a_general_conic_solver(row):
    fit = bivcs.mle(getattr(bivcs.datasets, Path(row["file"]).stem)())
    options = {"of": row["of"], "window": (float(row["start"]), float(row["stop"]))}
    found, all_mles = (bivcs.mean_interval(fit, **options, critical_value=c) for c in (None, 0))
    expected = [float(row[name]) for name in ("low", "high", "least_mle", "greatest_mle")]
    assert_allclose([*found, *all_mles], expected, atol=0.002, rtol=0)


def check_against_the_oracles(fit, interval, g, extra, accuracy):
    H, values = oracles.mean_cells(fit.data, g, extra)
    exact = oracles.range_over_all_mles(H, values, fit.probabilities)
    assert_allclose(interval(critical_value=0), exact, atol=accuracy, rtol=0)
    for end, sign in zip(interval(critical_value=3), (-1, 1), strict=True):
        with threadpool_limits(1):
            best = oracles.greatest_sum(
                [(H, sign * values, fit.data.counts, fit.log_likelihood)], 3
            )
        assert -1e-6 <= sign * end - best <= accuracy


@fewer
@given(tied_data(), st.sampled_from(list(KINDS)), st.sampled_from([(0, 3), (-2, 6), (0.5, 1.5)]))
def test_means_against_a_general_optimiser(data, of, window):
    for ends in data.events[0].ends, data.events[1].ends:
        assume(len(ends) and ends[0] <= window[1] and window[0] <= ends[-1])
    fit = bivcs.mle(data)
    check_against_the_oracles(
        fit,
        lambda **options: bivcs.mean_interval(fit, of=of, window=window, **options),
        lambda x, y: KINDS[of](x.clip(*window), y.clip(*window)),
        window,
        accuracy=4e-5 * np.ptp(window),
    )


@fewer
@given(tied_data())
def test_the_share_at_the_samples_own_times_against_a_general_optimiser(data):
    data = rebuild(data, data.rectangles + 2)  # So that no end is 0.
    weights = {}
    for ends, count in zip(data.rectangles[:, 2:], data.counts, strict=True):
        for time in (seen := ends[np.isfinite(ends)]):
            weights[time] = weights.get(time, 0) + count / len(seen)
    assume(weights)
    fit = bivcs.mle(data)
    check_against_the_oracles(
        fit,
        lambda **options: 1 - mean_with_ends(fit, share_without(data, 1), 0.95, **options)[:0:-1],
        lambda x, y: sum(w * (y <= time) for time, w in weights.items()) / sum(weights.values()),
        (),
        accuracy=2e-5,
    )


def test_one_inspection_time_gives_a_coin():
    fit = one_event([5, 5], [1, 0], counts=[3, 17])
    low, high = oracles.binomial_interval(3, 20)
    assert_allclose(bivcs.prevalence_interval(fit), (low, high), atol=2e-5)
    # The events may have come at once, and the others just after 5, or else at 5 and never.
    expected = 5 * (1 - high), 5 * low + 8 * (1 - low)
    assert_allclose(bivcs.mean_interval(fit, window=(0, 8)), expected, atol=2e-4)


def test_the_prevalence_with_no_positives_follows_the_rule_of_three():
    found = bivcs.prevalence_interval(one_event([1, 2], [0, 0], counts=[100, 200]))
    assert_allclose([found.estimate, *found], [0, 0, 1 - 0.05 ** (1 / 300)], atol=1e-9)


@pytest.mark.parametrize("n_visits", [1, 2])
def test_the_prevalence_is_that_of_the_population_however_steep_the_curve(n_visits):
    """Everyone has the event at 30 or 31, so only the ages that were drawn make it vary."""
    rng, hits = np.random.default_rng(0), []
    for _ in range(150):
        x, ages = rng.uniform(30, 31, 200), rng.uniform(0.5, 60.5, (200, 1))
        visits = ages + np.linspace(-0.1, 0.1, n_visits) * (n_visits > 1)
        low, high = bivcs.prevalence_interval(bivcs.mle(from_visits(x, x, visits)))
        hits.append(low <= 0.5 <= high)
    assert 0.895 < np.mean(hits) < 1  # That is three standard errors below 95%.


def test_a_mean_has_the_estimate_that_is_halfway_between_the_placements():
    fit = one_event([1, 2, 3, 4, 5], [0, 1, 0, 1, 1])  # Half in (1, 2], and half in (3, 4].
    assert bivcs.mean_interval(fit, window=(0, 5)).estimate == pytest.approx(2.5)
    later = one_event([2, 3, 4, 5, 6], [0, 1, 0, 1, 1])
    result = bivcs.compare_groups({"a": fit, "b": later})
    assert result.difference_interval((0, 6)).estimate == pytest.approx(1)
    assert result.difference_interval((0, 6), groups=("b", "a")).estimate == pytest.approx(-1)


def test_a_left_end_of_zero_is_no_inspection():
    data = bivcs.simulation.linear().sample(200, rng=1)
    from_zero = rebuild(data, np.maximum(data.rectangles, 0))
    first, second = bivcs.mle(data), bivcs.mle(from_zero)
    assert_allclose(*map(bivcs.prevalence_interval, (first, second)), atol=4e-5)
    assert bivcs.mean_interval(first).window[0] > 0 == bivcs.mean_interval(second).window[0]


def test_the_width_falls_like_the_root_of_n_to_that_of_the_known_variance():
    """For uniform times and inspections, n times the variance tends to ∫ t (1 − t) dt = 1/6."""
    for n in 2000, 200_000:
        x, t = np.random.default_rng(n).random((2, n))
        low, high = bivcs.mean_interval(one_event(t, x <= t), window=(0, 1))
        assert (high - low) * np.sqrt(n) == pytest.approx(2 * 1.96 / np.sqrt(6), rel=0.1)


def test_a_change_of_unit_and_of_level():
    in_days = bivcs.mle(rebuild(MINERS.data, 365 * MINERS.data.rectangles))
    years = bivcs.mean_interval(MINERS, of="both")
    assert_allclose(np.divide(bivcs.mean_interval(in_days, of="both"), 365), years, atol=0.002)
    wider = bivcs.mean_interval(MINERS, of="both", confidence_level=0.99)
    assert wider.low < years.low < years.high < wider.high


def test_a_window_beyond_follow_up_widens_the_interval():
    within, beyond = (bivcs.mean_interval(MINERS, window=(22.5, stop)) for stop in (62.5, 82.5))
    assert beyond.low == pytest.approx(
        within.low, abs=0.004
    )  # All the others may fall ill at once.
    assert beyond.high > within.high + 20 * (1 - MINERS.cdf(62.5, inf))


@pytest.mark.parametrize("mirrored", [False, True])
def test_lucky_steps_beyond_follow_up_do_not_spoil_the_level(mirrored):
    """Half have the event before the time 0 and the others after 3, with inspections between."""
    rng, hits = np.random.default_rng(1), []
    window = (0.5, 2) if mirrored else (1, 2.5)
    for _ in range(100):
        fit = one_event(1 + rng.random(1000), rng.random(1000) < 0.5)
        found = [bivcs.mean_interval(fit, window=window, critical_value=c) for c in (3.84, None)]
        truth = np.mean(window)
        hits.append([low <= truth <= high for low, high in found])
    plain, default = np.mean(hits, axis=0)
    assert plain < 0.88 <= default  # That is three standard errors below 95%.


@pytest.mark.parametrize(("of", "combine"), [("first", np.minimum), ("both", np.maximum)])
def test_with_one_inspection_time_the_interval_is_that_of_the_event_alone(of, combine):
    x, y, t = np.random.default_rng(1).random((3, 300))
    data = bivcs.Observations.from_current_status(t, t, x <= t, y <= t)
    ends = data.rectangles.copy()
    ends[:20, 2:] = -inf, inf  # Whether these count must not depend on their first result.
    fit, options = bivcs.mle(rebuild(data, ends)), {"window": (0, 1)}
    alone = bivcs.mean_interval(one_event(t[20:], (combine(x, y) <= t)[20:]), **options)
    assert_allclose(bivcs.mean_interval(fit, of=of, **options), alone, atol=1e-4)


def test_a_printed_mean_names_its_window():
    lead = bivcs.mean_interval(MINERS, of="lead")
    assert str(lead) == (
        "Within the times 22.5 to 62.5, the mean time with only wheeze exceeds that with only "
        "breathlessness by 2.7 "
        "(95% interval 0.4 to 4.9)."
    )
    copy = pickle.loads(pickle.dumps(lead))
    assert isinstance(copy, bivcs.ConfidenceInterval) and (copy, str(copy)) == (lead, str(lead))
    assert "low=0" in repr(lead._replace(low=0))
    assert "over all MLEs" in str(bivcs.mean_interval(MINERS, critical_value=0))
    symmetric = bivcs.mle(bivcs.simulation.linear().sample(100, rng=1))
    assert "(95% interval -0." in str(bivcs.mean_interval(symmetric, of="lead"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": (30, 30)}, "is empty"),
        ({"window": (40, 30)}, "is reversed"),
        ({"window": (0, inf)}, "must be finite"),
        ({"window": (-inf, 3)}, "must be finite"),
        ({"window": (0, np.nan)}, "two numbers"),
        ({"window": 20}, "two numbers"),
        ({"window": "0,20"}, "two numbers"),
        ({"window": (63, 80)}, "outside the times for breathlessness, which run from 22.5 to 62.5"),
        ({"window": (0, 22)}, "lies outside"),
        ({"of": "X"}, "of must be"),
        ({"confidence_level": 95}, "below 1"),
        ({"critical_value": -1}, "critical_value"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        bivcs.mean_interval(MINERS, **options)


def test_data_that_cannot_answer():
    single = one_event([5, 5], [1, 0])
    for of in "y", "first", "both", "lead":
        with pytest.raises(bivcs.NotApplicable, match="two events"):
            bivcs.mean_interval(single, of=of, window=(0, 1))
    with pytest.raises(bivcs.NotApplicable, match="two events"):
        bivcs.prevalence_interval(single, axis=1)
    with pytest.raises(bivcs.NotApplicable, match="default window is empty"):
        bivcs.mean_interval(single)
    with pytest.raises(bivcs.NotApplicable, match="no subject was inspected for Y"):
        bivcs.prevalence_interval(
            bivcs.mle(bivcs.Observations.from_intervals([0], [1], [-inf], [inf])), axis=1
        )
    with pytest.raises(ValueError, match="result of mle"):
        bivcs.mean_interval(MINERS.data)

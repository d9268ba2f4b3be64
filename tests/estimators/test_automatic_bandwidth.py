"""What bandwidth="auto" must ignore and must follow, and the caution about a curve that misfits."""

import warnings

import numpy as np
import pytest
from hypothesis import assume, given
from numpy import inf
from numpy.testing import assert_allclose
from samples import DATA, fewer, load, rebuild, tied_data

import bivcs_lib as bivcs
from bivcs_lib.data.cuts import cut
from bivcs_lib.estimators import cross_validation
from bivcs_lib.simulation import Model, linear

PEAKED = Model("peaked", [(1.0, (9, 9), (9, 9))])
SAMPLE = PEAKED.sample(300, rng=0)
MINERS = bivcs.datasets.coal_miners()


def auto(data, scale="linear", **options):
    return bivcs.smle(bivcs.mle(data), scale=scale, **options)


def test_the_default_chooses_bandwidths_and_scales_and_spreads_the_masses():
    for data in MINERS, bivcs.read_csv(DATA / "files" / "five_powers_of_ten.csv"):
        fit = bivcs.mle(data)
        default, named = (
            bivcs.smle(fit),
            bivcs.smle(fit, bandwidth="auto", spread=True, scale="auto"),
        )
        assert repr(default) == repr(named) and default.spread and not default.remarks
        for bandwidth in "paper", 3:
            plain = bivcs.smle(fit, bandwidth=bandwidth)
            assert not plain.spread and plain.scale == ("linear", "linear")


@pytest.mark.parametrize("data", [SAMPLE, bivcs.datasets.betensky_finkelstein()], ids=["t", "L"])
def test_the_way_of_writing_the_data_has_no_say(data):
    chosen, rows, counts = np.array(auto(data).bandwidth), data.rectangles, data.counts
    singly = np.random.default_rng(0).permutation(rows.repeat(counts, axis=0))
    assert_allclose(auto(rebuild(data, singly, np.ones(len(singly)))).bandwidth, chosen)
    assert_allclose(auto(rebuild(data, rows[:, [2, 3, 0, 1]])).bandwidth, chosen[::-1], rtol=1e-5)
    units = rebuild(data, rows * [365, 365, 0.001, 0.001])
    assert_allclose(auto(units).bandwidth, chosen * [365, 0.001], rtol=1e-5)
    assert_allclose(auto(rebuild(data, rows.clip(-999, 999))).bandwidth, chosen)


@pytest.mark.parametrize("outlier", [(-inf, 500, -inf, 500), (500, inf, 0.5, inf), (90, 90, 0, 1)])
def test_an_outlier_has_no_say(outlier):
    data = rebuild(SAMPLE, np.vstack((SAMPLE.rectangles, outlier)), np.ones(301))
    assert_allclose(auto(data).bandwidth, auto(SAMPLE).bandwidth)


def test_the_score_is_that_of_plain_refitting():
    smooth, n = auto(MINERS), MINERS.n_subjects
    trace, data = smooth.cross_validation, cross_validation._standardised(MINERS)
    t, _, first, second = data.to_current_status()
    total, folds = 0, list(cross_validation._folds(data))
    assert (np.sum(folds, axis=0) == 2 * data.counts).all()
    for held_out in folds:
        fit = bivcs.mle(rebuild(data, counts=data.counts - held_out))
        F = bivcs.smle(fit, bandwidth=(trace.for_x[9], trace.for_y[4]), spread=True).cdf
        both, x, y = F(t, t), F(t, inf), F(inf, t)
        P = np.array([[1 - x - y + both, y - both], [x - both, both]])[first, second, range(len(t))]
        total += held_out @ np.log(P + 1 / n)
    assert trace.scores[9, 4] == pytest.approx(total / 2)


def test_each_axis_gets_its_own_bandwidth():
    model = Model("sharp in X alone", [(1.0, (15, 15), (1, 1))])
    h1, h2 = auto(model.sample(2000, rng=0)).bandwidth
    assert 2 * h1 < h2


@fewer
@given(tied_data(counts=(2, 5, 20)))
def test_any_censoring_gives_a_curve(data):
    assume(data.n_subjects >= 10 and all(len(data.events[k].ends) > 1 for k in (0, 1)))
    smooth = auto(data, scale="auto")
    assert np.isfinite(smooth.cross_validation.scores).all() and min(smooth.bandwidth) > 0


@given(tied_data())
def test_few_times_keep_their_order_in_the_cells(data):
    cells, (left, right) = (
        cut(rebuild(data, counts=1000 * data.counts).events[0]),
        data.rectangles.T[:2],
    )
    assume(len(data.events[0].ends) > 1)
    for time in data.events[0].ends:
        holds = (left < time) | ((left == time) & ((left == right) | (data.closed[0] == "both")))
        in_cells = (cells.lines[cells.first] < time) & (time <= cells.lines[cells.last])
        assert (in_cells == (holds & (time <= right))).all()


@pytest.mark.parametrize("kind", ["exact", "single event", "some results missing"])
def test_other_kinds_of_data_are_smoothed_well(kind):
    (x, y), rows = PEAKED.draw(1000, rng=0).T, PEAKED.sample(1000, rng=0).rectangles.copy()
    rows[::3, 2:] = -inf, inf
    ends = {"exact": (x, x, y, y), "single event": rows.T[:2], "some results missing": rows.T}
    smooth, times = auto(bivcs.Observations.from_intervals(*ends[kind])), np.linspace(0, 1, 21)
    assert_allclose(smooth.cdf(times, inf), PEAKED.cdf(times, inf), atol=0.08)
    assert not smooth.rejected


def test_times_that_span_five_powers_of_ten():
    data = bivcs.read_csv(DATA / "files" / "five_powers_of_ten.csv")
    smooth = auto(data, scale="auto")
    assert smooth.scale == ("log", "log") and smooth.cdf(-1e-9, inf) == 0
    assert_allclose(smooth.cdf([0.1, 1, 10], inf), [0.106, 0.5, 0.894], atol=0.08)
    assert_allclose(auto(data, scale="log").bandwidth, smooth.bandwidth)
    assert 'use scale="log"' in repr(bivcs.smle(smooth.fit, bandwidth=1, spread=True))
    assert bivcs.smle(smooth.fit, bandwidth="paper").rejected


@pytest.mark.parametrize(
    "data", [MINERS, bivcs.datasets.betensky_finkelstein()], ids=["coal", "CMV"]
)
def test_real_margins_stay_in_the_likelihood_band(data):
    smooth = auto(data, scale="auto")
    for axis in 0, 1:
        ends = data.events[axis].ends
        times = np.linspace(ends[0], ends[-1], 4 * len(ends) - 3)
        at = (times, inf) if axis == 0 else (inf, times)
        low, high = bivcs.likelihood_interval(smooth.fit, *at, progress=False)
        assert ((low <= smooth.cdf(*at)) & (smooth.cdf(*at) <= high)).all()


def test_the_default_puts_nothing_at_negative_times_unless_the_data_have_some():
    rng = np.random.default_rng(0)
    t, had = rng.random(500), rng.random(500) < 0.6  # These had the event before any inspection.
    fit, earlier = (
        bivcs.mle(bivcs.Observations.from_current_status(s, delta1=had)) for s in (t, t - 0.5)
    )
    smooth = bivcs.smle(fit, scale="linear")
    leaking = bivcs.smle(fit, bandwidth=smooth.bandwidth, spread=True)
    assert smooth.cdf(-1e-9, inf) == 0 and smooth.quantile(0.01) >= 0 > leaking.quantile(0.01)
    assert_allclose(smooth.cdf(t, inf), leaking.cdf(t, inf))
    assert bivcs.smle(earlier).cdf(-0.1, inf) > 0.5


def test_a_support_limits_the_candidates():
    smooth = auto(load("reference/cs_100.csv"), support=((0, 1), (0, 1)))
    assert smooth.cross_validation.for_x.max() <= 1 and smooth.cdf(1, 1) == 1


def test_too_little_data_is_refused():
    with pytest.raises(ValueError, match="needs 10 subjects"):
        auto(linear().sample(9, rng=0))
    data = bivcs.Observations.from_current_status([1, 2], [3, 3], [0, 1], [0, 1], counts=[9, 9])
    with pytest.raises(ValueError, match="fewer than two distinct times for Y"):
        auto(data)


def test_a_rejected_curve_says_so_and_its_bootstrap_warns():
    paper = bivcs.smle(bivcs.mle(MINERS), bandwidth="paper")
    assert 'reject this curve for breathlessness and wheeze. Try bandwidth="auto"' in repr(paper)
    with pytest.warns(bivcs.BiasWarning, match="far from F"):
        bivcs.bootstrap(paper, 50, inf, n_resamples=2, progress=False)
    with warnings.catch_warnings(action="error"):
        bivcs.bootstrap(auto(MINERS), 50, inf, n_resamples=2, progress=False)


def test_the_papers_bandwidth_is_rejected_for_a_peak_but_not_in_its_own_setting():
    for seed in range(10):
        fit = bivcs.mle(linear().sample(1000, rng=seed))
        assert not bivcs.smle(fit, bandwidth="paper", support=((0, 1), (0, 1))).rejected
        assert bivcs.smle(bivcs.mle(PEAKED.sample(1000, rng=seed)), bandwidth="paper").rejected

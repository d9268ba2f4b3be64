"""The default figure and the margins: what they draw, and on which axes."""

import io
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy import inf
from numpy.testing import assert_allclose
from profile_oracles import default_for_a_coin
from samples import DATA, load

import bivcs_lib as bivcs
from bivcs_lib.display import plot_margin, plot_overview

NAMES = {"t": "age", "u": "age", "delta1": "measles", "delta2": "mumps"}


def survey(ages, names=NAMES):
    """Two infections, at a mean age of 3 and of 10."""
    x, y = np.random.default_rng(0).exponential([3, 10], (len(ages), 2)).T
    frame = pd.DataFrame({names["t"]: ages, names["delta1"]: x <= ages, names["delta2"]: y <= ages})
    return bivcs.mle(bivcs.Observations.from_frame(frame, columns=names))


def band_at(ax, time):
    """The bottom and the top of the last area drawn."""
    x, y = ax.collections[-1].get_paths()[0].vertices.T
    crossing = (x[:-1] <= time) != (x[1:] <= time)
    return sorted(y[:-1][crossing])


def curve_at(line, time):
    x, y = line.get_data()
    return y[np.searchsorted(x, time, side="right") - 1]


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_each_step_of_the_band_has_the_intervals_at_its_two_ends():
    fit = survey(np.random.default_rng(1).uniform(0, 60, 800))
    joint, first, second = plot_overview(fit, progress=False).axes
    t = np.array([1, 2.5, 6, 10, 33])
    for ax, path in (
        (joint, lambda t: (t, t)),
        (first, lambda t: (t, inf)),
        (second, lambda t: (inf, t)),
    ):
        at, corners = path(t), np.unique(ax.collections[-1].get_paths()[0].vertices[:, 0])
        k = corners.searchsorted(t, side="right")
        bottom, top = np.transpose([band_at(ax, time) for time in t])
        assert_allclose(
            bottom, bivcs.likelihood_interval(fit, *path(corners[k - 1])).low, atol=1e-3
        )
        assert_allclose(top, bivcs.likelihood_interval(fit, *path(corners[k])).high, atol=1e-3)
        low, high = bivcs.likelihood_interval(fit, *at)
        assert np.mean(top - bottom) < 1.3 * np.mean(high - low)
        assert_allclose(curve_at(ax.lines[0], t), fit.cdf(*at))
    assert_allclose(curve_at(joint.lines[1], t), fit.cdf(t, inf) * fit.cdf(inf, t))


def test_with_few_times_the_band_is_exact(cmv_fit):
    _, first, _ = plot_overview(cmv_fit, progress=False).axes
    for t in 1, 13.5, 19:
        assert_allclose(band_at(first, t), bivcs.likelihood_interval(cmv_fit, t, inf), atol=1e-4)


def test_no_events_is_no_certainty(exact_rule):
    data = bivcs.Observations.from_current_status([5, 9], [5, 8], [0, 0], [0, 1], counts=[15, 5])
    _, first, _ = plot_overview(bivcs.mle(data), progress=False).axes
    assert_allclose(band_at(first, 4.9), default_for_a_coin(0, 20), atol=1e-4)


def test_the_smle_comes_on_request_and_0_means_no_intervals(cmv_fit):
    plain, edge = ["MLE", "undetermined"], "edge: few subjects"
    assert legend_of(plot_overview(cmv_fit, n_resamples=0)) == [*plain, edge]
    default = plot_overview(cmv_fit, rng=1, progress=False)
    assert legend_of(default) == [*plain, "pointwise 95% likelihood band", edge]
    assert [ax.get_xlabel() for ax in default.axes] == ["CMV: months", "months", "months"]
    assert default.axes[0].get_title() == "Masses of the MLE"
    assert "SMLE" in legend_of(plot_overview(cmv_fit, n_resamples=9, rng=1, progress=False))
    miners = plot_overview(bivcs.mle(bivcs.datasets.coal_miners()), n_resamples=0)
    assert not miners.axes[0].collections


def test_a_sieved_fit_is_drawn_and_says_why_it_has_no_band():
    fit = bivcs.sieved_mle(load("reference/cs_100.csv"), bivcs.random_sieve(100, rng=0))
    assert "on a sieve" in plot_overview(fit).legends[0].get_title().get_text()


def test_axes_have_the_columns_names_as_text():
    names = {"t": "age $\\x$", "u": "age $\\x$", "delta1": "_a $", "delta2": "$b^^$"}
    figure = plot_overview(survey(np.arange(1.0, 9), names), progress=False)
    figure.savefig(io.BytesIO())  # As formulas, these would not parse.
    labels = [(ax.get_xlabel(), ax.get_ylabel()) for ax in figure.axes[1:]]
    age = r"age \$\x\$"
    assert labels == [(age, r"share with _a \$"), (age, r"share with \$b^^\$")]


def test_intervals_name_their_event_by_what_both_columns_share():
    frame = pd.DataFrame([[0, 1, 2, 3]], columns=["left_eye_lo", "left_eye_hi", "L2", "r2"])
    data = bivcs.Observations.from_frame(frame, columns={"L1": "left_eye_lo", "R1": "left_eye_hi"})
    assert data.event_names == ("left eye", "Y")
    assert data.time_names == ("t", "u")
    frame.columns = ["L_14", "R_14", "L2", "R2"]  # A tooth's number alone would be no name.
    data = bivcs.Observations.from_frame(frame, columns={"L1": "L_14", "R1": "R_14"})
    assert data.event_names == ("X", "Y")


def test_a_fit_that_was_pickled_before_data_had_names():
    fit = pickle.loads((DATA / "fit_without_names.pickle").read_bytes())
    assert "Median of X:     reached by 9\n" in repr(fit)
    assert plot_overview(fit, progress=False).axes[1].get_ylabel() == "P(X ≤ t)"


def test_axes_keep_off_negative_times_and_own_up_to_an_outlier():
    for ax in plot_overview(survey(np.r_[np.linspace(0, 40, 200), 99]), n_resamples=0).axes:
        assert ax.get_xlim() == (0, 42)
        assert ax.get_title(loc="right") == "not shown: 1 time, out to 99"
    late_visit = survey(np.repeat([1.0, 2, 3, 4, 6, 8, 10, 12, 36], 20))
    assert plot_margin(late_visit).get_xlim()[1] > 36
    assert plot_margin(survey(np.linspace(-5, 5, 20))).get_xlim()[0] < -5


@pytest.mark.parametrize("when", ["before", "after"])
def test_a_logarithmic_axis(when):
    fit = survey(np.geomspace(1e-3, 1e3, 400))
    for estimate in fit, bivcs.smle(fit, bandwidth=0.05):
        ax = plot_margin(
            estimate, ax=plt.figure().add_subplot(xscale="log") if when == "before" else None
        )
        ax.set_xscale("log")
        low, high = ax.get_xlim()
        assert 1e-4 < low < 1e-3 and 1e3 < high < 1e4
        t = np.geomspace(0.01, 100, 30)
        assert_allclose(np.interp(t, *ax.lines[0].get_data()), estimate.cdf(t, inf), atol=2e-3)
    assert {ax.get_xscale() for ax in plot_overview(fit, n_resamples=0).axes} == {"log"}


def test_the_survival_function_and_its_band(cmv_fit):
    ax = plot_margin(cmv_fit, axis=1, survival=True, band=True, confidence_level=0.8)
    assert ax.get_ylabel() == "share without MAC"
    assert curve_at(ax.lines[0], 13) == pytest.approx(cmv_fit.sf(-inf, 13))
    exact = bivcs.likelihood_interval(cmv_fit, -inf, 13, survival=True, confidence_level=0.8)
    assert_allclose(band_at(ax, 13), exact, atol=1e-4)


def test_several_fits_get_their_own_colours_and_labels():
    ax = None
    for label, oldest in ("men", 50), ("_women", 30), ("all", 20):
        ax = plot_margin(survey(np.linspace(1, oldest, 20)), ax=ax, band=True, label=label)
    assert len({line.get_color() for line in ax.lines}) == 3 and ax.get_xlim()[1] > 50
    assert [text.get_text().strip() for text in ax.legend().get_texts()] == ["men", "_women", "all"]


def test_only_an_mle_has_a_band(cmv_fit):
    with pytest.raises(ValueError, match=r"needs the result of mle\(data\), not the SMLE"):
        plot_margin(bivcs.smle(cmv_fit), band=True)


@pytest.mark.parametrize("smooth", ["auto", 4])
def test_each_margin_gets_its_own_smooth_curve(cmv_fit, smooth):
    _, first, second = plot_overview(cmv_fit, smooth=smooth, n_resamples=0).axes
    scale = "auto" if smooth == "auto" else "linear"
    expected = bivcs.smle(cmv_fit, bandwidth=smooth, spread=True, scale=scale)
    (t, x_shares), (u, y_shares) = (ax.lines[-1].get_data() for ax in (first, second))
    assert_allclose([x_shares, y_shares], [expected.cdf(t, inf), expected.cdf(inf, u)])
    assert (t[-1], u[-1]) == (21, 27)
    with pytest.raises(ValueError, match="for the same data"):
        plot_overview(bivcs.mle(bivcs.datasets.coal_miners()), smooth=expected)

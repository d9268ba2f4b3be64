"""Proportional hazards, against R, a general optimiser and cases that can be worked by hand.

R's values are for the samples that the functions below return, from R 4.2.2 with survey 4.1-1,
survival 3.5-3 and icenReg 2.0.16.
"""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy import inf
from numpy.testing import assert_allclose
from scipy.optimize import brentq, minimize

import bivcs_lib as bivcs
from bivcs_lib import display as show

status, intervals = bivcs.Observations.from_current_status, bivcs.Observations.from_intervals


def subjects(n, seed):
    rng = np.random.default_rng(seed)
    z = pd.DataFrame({"g": np.arange(n) % 2, "x": rng.standard_normal(n).round(3)})
    return rng, z, rng.weibull(1.5, n) * np.exp((0.3 * z.x - 0.6 * z.g).to_numpy() / 1.5)


def survey():
    rng, table, x = subjects(4000, 1)
    cluster = np.arange(4000) // 20
    t = rng.choice([0.4, 0.8, 1.2], 4000)
    delta = 1 * (x * rng.lognormal(0, 0.4, 200)[cluster] <= t)
    w = rng.choice([1.0, 2, 4], 4000)
    return table.assign(t=t, delta=delta, w=w, cluster=cluster, stratum=cluster % 4)


def followed():
    rng, table, x = subjects(600, 2)
    last = rng.uniform(0, 2, 600)
    return table.assign(time=np.minimum(x, last), status=1 * (x <= last))


def visited(n=600):
    rng, table, x = subjects(n, 3)
    t = rng.uniform(0, 2, (3, n))
    return table.assign(L=np.where(t < x, t, 0).max(axis=0), R=np.where(t < x, inf, t).min(axis=0))


def fitted(table, **options):
    return bivcs.fit_hazards(intervals(table.L, table.R), table[["g", "x"]], **options)


def kinds(model):
    return {remark.kind for remark in model.remarks}


def test_current_status_on_a_grid_is_a_binary_regression():
    """glm(delta ~ factor(t) + g + x, binomial("cloglog")), and its profile intervals."""
    table = survey()
    model = bivcs.fit_hazards(status(table.t, delta1=table.delta), table[["g", "x"]])
    assert model.log_likelihood == pytest.approx(-2334.24, abs=1e-3)
    assert_allclose(
        model.to_frame().iloc[:, :3],
        [[1.662528, 1.521455, 1.817347], [0.791982, 0.757244, 0.828141]],
        rtol=3e-4,
    )


def test_a_survey_agrees_with_svyglm():
    """The same model under svydesign(~cluster, ~stratum, weights=~w), with Wald's intervals."""
    table = survey()
    design = {"weights": table.w, "clusters": table.cluster, "strata": table.stratum}
    model = bivcs.fit_hazards(status(table.t, delta1=table.delta, **design), table[["g", "x"]])
    expected = np.array(
        [[np.exp(0.5075224), 1.489326, 1.852843], [np.exp(-0.2526149), 0.738187, 0.817363]]
    )
    assert_allclose(model.to_frame().hazard_ratio, expected[:, 0], rtol=1e-5)
    assert_allclose(model.to_frame()[["low", "high"]], expected[:, 1:], rtol=0.004)


def test_exact_times_agree_with_coxph():
    table = followed().assign(L=lambda f: f.time, R=lambda f: f.time.where(f.status == 1, inf))
    assert_allclose(
        fitted(table).to_frame().iloc[:, :3],
        [[1.476928, 1.19988, 1.817946], [0.741848, 0.665008, 0.827567]],
        rtol=0.015,
    )


def test_visits_agree_with_ic_sp():
    assert_allclose(fitted(visited()).to_frame().hazard_ratio, [1.926838, 0.654551], rtol=0.02)


def test_the_profile_against_a_general_optimiser():
    table, knots = visited(2000), np.array([0, 0.5, 1, 2])
    model = fitted(table, knots=knots)

    def loss(free, beta):
        cumulative = np.append(0, free[:3].cumsum()) + free[3]
        risk = np.exp(beta * table.g + free[4] * table.x).to_numpy()
        before = np.where(table.L == 0, 1, np.exp(-risk * np.interp(table.L, knots, cumulative)))
        after = np.where(table.R == inf, 0, np.exp(-risk * np.interp(table.R, knots, cumulative)))
        return -np.log(before - after).sum()

    bounds = [(1e-3, None)] * 3 + [(0, None), (None, None)]
    found = [
        minimize(loss, [0.5, 0.5, 0.5, 0, 0], beta, bounds=bounds, tol=1e-13).fun
        for beta in np.log(model.to_frame().iloc[0, :3])
    ]
    assert_allclose(2 * (model.log_likelihood + np.array(found)), [0, 3.84, 3.84], atol=0.02)


def test_one_piece_of_exact_times_has_the_poisson_interval():
    times = np.arange(1.0, 21)
    table = bivcs.fit_hazards(intervals(times, times), knots=[0, 20]).rates()
    rate = 20 / times.sum()

    def excess(ratio):
        return 40 * (ratio - 1 - np.log(ratio)) - 3.841459

    ends = rate * brentq(excess, 0.1, 1), rate * brentq(excess, 1, 9)
    assert_allclose(table.iloc[0], [0, 20, rate, *ends], rtol=1e-3)


def test_the_curve_and_its_quantiles_for_given_covariates():
    model, who = fitted(visited(20_000)), {"g": 1, "x": -1}
    truth = 1 - np.exp(-np.exp(0.9) * np.array([0.3, 0.6]) ** 1.5)
    assert_allclose(model.cdf([0.3, 0.6], who), truth, atol=0.015)
    assert_allclose(model.cdf(model.quantile([0.2, 0.5], who), who), [0.2, 0.5])
    assert model.quantile(1 - 1e-9) == inf
    with pytest.raises(ValueError, match="one value for each"):
        model.cdf(1, {"g": 1})


def test_a_mass_at_the_first_time_is_kept(cmv, cmv_fit):
    assert bivcs.fit_hazards(cmv).cdf(0) == pytest.approx(cmv_fit.cdf(0, inf), abs=0.03)


def test_units_change_nothing_else():
    table = visited()
    scaled = table.assign(L=365e3 * table.L, R=365e3 * table.R, x=1e6 + 1000 * table.x)
    one, other = fitted(table), fitted(scaled)
    assert_allclose(
        other.to_frame().iloc[:, :3] ** np.array([[1], [1000]]),
        one.to_frame().iloc[:, :3],
        rtol=1e-4,
    )
    assert_allclose(other.tests(), one.tests(), rtol=1e-3)
    rates = other.rates(covariates={"g": 0, "x": 1e6})
    assert_allclose(rates * [1 / 365e3, 1 / 365e3, 365e3, 365e3, 365e3], one.rates(), rtol=1e-3)


def test_counts_are_repeated_rows():
    table = visited(100)
    counts = 1 + np.arange(100) % 3
    short = bivcs.fit_hazards(intervals(table.L, table.R, counts=counts), table[["g", "x"]])
    assert_allclose(
        short.to_frame(), fitted(table.loc[table.index.repeat(counts)]).to_frame(), rtol=2e-3
    )


def test_a_category_has_a_baseline_and_one_test():
    table = visited()
    data, names = intervals(table.L, table.R), np.array(["b", "a", "c"])[np.arange(600) % 3]
    plain = bivcs.fit_hazards(data, {"arm": names})
    assert list(plain.to_frame().index) == ["arm = b", "arm = c"] and plain.tests().df["arm"] == 2
    turned = bivcs.fit_hazards(data, {"arm": pd.Series(pd.Categorical(names, ["b", "c", "a"]))})
    assert turned.to_frame().hazard_ratio["arm = a"] == pytest.approx(
        1 / plain.to_frame().hazard_ratio["arm = b"], rel=1e-4
    )
    assert_allclose(turned.tests().statistic, plain.tests().statistic, atol=1e-5)


@pytest.mark.parametrize("had, open_end", [(0, "low"), (1, "high")])
@pytest.mark.parametrize("design", [{}, {"clusters": np.arange(120) // 3}])
def test_a_group_with_no_events_or_only_events_has_an_open_end(had, open_end, design):
    t, group = np.tile([1, 2, 3], 40), np.arange(120) >= 90
    delta = np.where(group, had, np.random.default_rng(0).random(120) < t / 4)
    row = bivcs.fit_hazards(status(t, delta1=delta, **design), {"g": group}).to_frame().iloc[0]
    assert row[open_end] == row.hazard_ratio == (inf if had else 0)
    assert (1 < row.low < inf if had else 0 < row.high < 1) and row.pvalue < 0.01


@pytest.mark.parametrize("had", [0, 1])
def test_data_with_one_result_throughout_say_nothing(had):
    model = bivcs.fit_hazards(status(np.arange(1, 41), delta1=[had] * 40), {"g": [0, 1] * 20})
    assert_allclose(model.to_frame().iloc[0, 1:], [0, inf, 1], atol=1e-3)
    assert not model.rates([1, 20, 40]).isna().any(axis=None)


def test_where_nobody_is_left_at_risk_the_rate_has_no_upper_end():
    t = np.random.default_rng(0).random(300)
    table = bivcs.fit_hazards(status(t, delta1=np.arange(300) % 50 / 100 < t)).rates(
        [0.1, 0.3, 0.8, 0.9]
    )
    assert table.high[0] < 10 and (table.low[2], table.high[2]) == (0, inf)


def test_a_rate_of_zero_has_about_the_same_upper_end_if_clusters_do_not_matter():
    t = np.tile([1, 2, 3], 200)
    had = np.random.default_rng(0).random(600) < np.array([0.45, 0.3, 0.7])[t - 1]
    plain, clustered = (
        bivcs.fit_hazards(
            bivcs.Observations.from_current_status(t, delta1=had, clusters=clusters),
            knots=[1, 2, 3],
        ).rates([1, 2])
        for clusters in (None, np.arange(600) // 6)
    )
    assert plain.rate[0] == clustered.rate[0] == 0
    assert clustered.high[0] == pytest.approx(plain.high[0], rel=0.3)


def test_curves_that_cross_get_a_caution():
    rng, group = np.random.default_rng(0), np.arange(1000) % 2
    t, x = 2 * rng.random(1000), rng.weibull(1 + 2 * group)
    assert "not proportional" in kinds(bivcs.fit_hazards(status(t, delta1=x <= t), {"g": group}))
    assert "not proportional" not in kinds(fitted(visited()))


@pytest.mark.parametrize(
    "covariates, options, message",
    [
        ({"a": [1, 2, np.nan, 4]}, {}, "row 2 .* 'a' is missing"),
        ({"a": ["x", None, "y", "y"]}, {}, "row 1 .* 'a' is missing"),
        ({"a": [1, 1, 1, 1]}, {}, "'a' is constant"),
        ({"a": [1, 2, 3, 5], "b": [3, 5, 7, 11]}, {}, "collinear: 'b'"),
        ({"a": [1, 2, 3]}, {}, "a value for each row"),
        ("age", {}, "covariates that were read"),
        (np.ones((4, 2)), {}, "must be a data frame"),
        (None, {"knots": [2, 1]}, "increasing"),
        (None, {"knots": 0}, "knots must be"),
        (None, {"axis": 1}, "two events"),
    ],
)
def test_errors(covariates, options, message):
    with pytest.raises(ValueError, match=message):
        bivcs.fit_hazards(status([1, 2, 3, 4], delta1=[0, 1, 0, 1]), covariates, **options)


def test_names_stay_text_in_the_table_and_the_plots():
    table = visited(100)
    model = bivcs.fit_hazards(intervals(table.L, table.R), {"<b>$": table.g, "x": table.x})
    model = pickle.loads(pickle.dumps(model))
    assert "&lt;b&gt;" in model._repr_html_() and "<b>" not in model._repr_html_()
    ax = show.plot_hazard_ratios(model)
    ax.figure.canvas.draw()
    assert_allclose(
        [line[:, 0] for line in ax.collections[0].get_segments()], model.to_frame()[["low", "high"]]
    )
    assert_allclose(show.plot_rates(model).patches[-1].get_data().values, model.rates().rate)


def test_covariates_in_another_order_are_refused():
    table = visited(100)
    data, shuffled = bivcs.Observations.from_frame(table), table.sample(frac=1, random_state=0)
    for source, covariates in (data, shuffled), (bivcs.Observations.from_frame(shuffled), table):
        with pytest.raises(ValueError, match="another order"):
            bivcs.fit_hazards(source, covariates[["g"]])
    again = bivcs.fit_hazards(bivcs.Observations.from_frame(shuffled), shuffled[["g", "x"]])
    assert_allclose(again.to_frame(), fitted(table).to_frame(), rtol=1e-3)


def test_the_inspection_time_is_no_covariate_and_a_band_may_start_at_birth():
    data = status([2, 2, 7, 7], delta1=[1, 0, 1, 0], counts=[30, 70, 140, 60])
    with pytest.raises(bivcs.NotApplicable, match="inspection time"):
        bivcs.fit_hazards(data, {"age": [2, 2, 7, 7]})
    assert_allclose(
        bivcs.fit_hazards(data).rates([0, 2, 7]).rate,
        [-np.log(0.7) / 2, np.log(0.7 / 0.3) / 5],
        rtol=1e-4,
    )
    model = bivcs.fit_hazards(data, {"dose": pd.Series(pd.Categorical([1, 2, 2, 1]))})
    assert model.cdf(7, {"dose": 1}) == model.cdf(7)

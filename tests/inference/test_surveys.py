"""Weights and clusters: against R's package survey, repeated rows, and copied subjects."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import DATA
from scipy import stats

import bivcs_lib as bivcs
from bivcs_lib.data.observations import with_counts
from bivcs_lib.display import html_report

make = bivcs.Observations.from_current_status
INF = np.inf

# 30 villages of 20, seen at one time. The weights depend on the result.
K = np.arange(600)
VILLAGE = K // 20
POSITIVE = (7 * K) % 20 < 1 + VILLAGE**2 % 11
WEIGHT = 1 + K % 3 + 2 * ~POSITIVE + VILLAGE % 4


def at_one_time(**design):
    return make(np.ones(600), None, POSITIVE, **design)


def kinds(thing):
    return [remark.kind for remark in thing.remarks]


def unclustered(data):
    return make(*data.to_current_status(), counts=data.counts)


def sample(n=150, seed=1, **design):
    return make(*bivcs.simulation.correlated(0.4).sample(n, rng=seed).to_current_status(), **design)


def villages(seed, ages=None, likeness=0.7):
    """Draw 30 villages of 20, with X uniform on (0, 1) and ten ages."""
    rng = np.random.default_rng(seed)
    own, shared = rng.standard_normal((2, 600)), rng.standard_normal((2, 30))[:, VILLAGE]
    x, y = stats.norm.cdf(np.sqrt(likeness) * shared + np.sqrt(1 - likeness) * own)
    t = rng.integers(1, 11, 600) / 11 if ages is None else ages
    return make(t, t, x <= t, y <= t, clusters=VILLAGE)


# From svyciprop(~y, design, method = "likelihood") in survey 4.1-1.
@pytest.mark.parametrize(
    ("design", "expected"),
    [
        ({"clusters": VILLAGE}, (0.2466667, 0.1967272, 0.30161)),
        ({"weights": WEIGHT}, (0.175776, 0.1485458, 0.2054175)),
        ({"weights": WEIGHT, "clusters": VILLAGE}, (0.175776, 0.1311368, 0.2273107)),
    ],
)
def test_a_proportion_agrees_with_r(design, expected):
    fit, (share, *ends) = bivcs.mle(at_one_time(**design)), expected
    assert fit.data.n_subjects == 600 and fit.cdf(1, INF) == pytest.approx(share, abs=1e-6)
    assert_allclose(
        bivcs.likelihood_interval(fit, 1, INF, critical_value=3.841459), ends, atol=2e-4
    )
    assert_allclose(bivcs.prevalence_interval(fit), ends, atol=2e-4)
    assert_allclose(bivcs.likelihood_ratio(fit, 1, INF, ends), 3.841, atol=0.02)


# From the same function, for a steep curve and many ages. In the last design each cluster has the
# same mix of ages, so that the clusters lower the variance.
@pytest.mark.parametrize(
    ("cluster", "expected", "effect"),
    [
        ("village", (0.5986617, 0.6634633), "1.3"),
        (None, (0.6027443, 0.6595635), "1.1"),
        ("mixed", (0.6149197, 0.6477925), "0.3"),
    ],
)
def test_the_prevalence_over_many_ages_agrees_with_r(cluster, expected, effect):
    frame = pd.read_csv(DATA / "shapes" / "steep_survey.csv")
    frame["mixed"] = frame.t.rank(method="first") % 40
    fit = bivcs.mle(
        bivcs.Observations.from_frame(frame, columns={"weight": "wt", "cluster": cluster})
    )
    found = bivcs.prevalence_interval(fit)
    assert_allclose([found.estimate, *found], [0.6314578, *expected], atol=2e-5)
    (remark,) = (each for each in fit.remarks if each.kind == "design effect")
    assert f" {effect}: " in remark.text


def test_standardising_counts_each_group_by_its_total_weight():
    ages, results = [1, 1, 2, 2], [1, 0, 1, 0]
    young = make(ages, None, results, counts=[20, 60, 10, 10], weights=[9] * 4)
    old = make(ages, None, results, counts=[2, 18, 64, 16], weights=[1] * 4)
    at_one = (9 * 80 + 20) / (9 * 100 + 100)
    expected = np.array([[0.25, 0.5], [0.1, 0.8]]) @ [at_one, 1 - at_one]
    assert_allclose(bivcs.compare_groups({"a": young, "b": old}).to_frame().prevalence, expected)


def test_the_design_effect_agrees_with_r():
    data = at_one_time(weights=WEIGHT, clusters=VILLAGE)
    (remark,) = (each for each in bivcs.mle(data).remarks if each.kind == "design effect")
    assert " 2.3: " in remark.text  # deff(svymean(~y, design, deff = "replace")) is 2.294.


ESTIMATORS = {
    "mle": bivcs.mle,
    "smle": lambda data: bivcs.smle(bivcs.mle(data), bandwidth=0.3),
    "plug-in": lambda data: bivcs.plug_in(data, bandwidth=0.3),
    "least squares": bivcs.isotonic_least_squares,
    "copula": bivcs.fit_copula,
}


@pytest.mark.parametrize("estimate", ESTIMATORS.values(), ids=ESTIMATORS)
@pytest.mark.parametrize("scale", [1, 1e-300, 1e307])
def test_whole_weights_at_any_scale_estimate_what_counts_do(estimate, scale):
    w, t = 1 + np.arange(150) % 7, np.array([0.3, 0.5, 0.8])
    weighted, repeated = estimate(sample(weights=scale * w)), estimate(sample(counts=w))
    assert_allclose(weighted.cdf(t[:, None], t), repeated.cdf(t[:, None], t), atol=2e-6)
    assert not np.allclose(weighted.cdf(t, t), estimate(sample()).cdf(t, t), atol=1e-3)


def test_a_weighted_fit_has_its_certificate():
    fit = bivcs.mle(sample(weights=np.geomspace(1e-9, 1, 150)))
    assert fit.converged
    assert_allclose(fit.fenchel_process(*fit.rectangles[:, 1::2].T), 1, atol=1e-4)


def everything(data, halves):
    """Every interval, and then the statistic of every test."""
    fit = bivcs.mle(data)
    groups = {k: with_counts(data, data.counts * (halves == k)) for k in (0, 1)}
    result, copula = bivcs.compare_groups(groups), bivcs.fit_copula(data)
    smooth = bivcs.smle(fit, bandwidth=0.3)
    return {
        "point": bivcs.likelihood_interval(fit, 0.5, 0.6),
        "survival": bivcs.likelihood_interval(fit, 0.5, 0.4, survival=True),
        "quantile": bivcs.quantile_interval(fit, 0.5),
        "mean": bivcs.mean_interval(fit, of="first"),
        "prevalence": bivcs.prevalence_interval(fit, axis=1),
        "order": bivcs.order_interval(fit),
        "group": result.to_frame().loc[0, ["low", "high"]].to_numpy(float),
        "difference": result.difference_interval(),
        "tau": copula.confidence_interval(rng=1, progress=False),
        "bootstrap": bivcs.bootstrap(
            smooth, 0.5, 0.5, n_resamples=199, rng=1, progress=False
        ).confidence_interval,
        "ratio": bivcs.likelihood_ratio(fit, 0.5, INF, 0.48),
        "comparison": result.statistic,
        "independence": bivcs.independence_test(data).statistic,
    }


@pytest.mark.filterwarnings("ignore::bivcs_lib.BiasWarning")
def test_ten_copies_of_each_subject_in_a_cluster_tell_no_more_than_one():
    """Without the clusters, the intervals would shrink to about a third."""
    rng, n = np.random.default_rng(3), 400
    t, u = rng.choice([0.25, 0.5, 0.6], (2, n))
    x, y = bivcs.simulation.correlated(0.4).draw(n, rng=rng).T
    x[::2] *= 0.8
    columns, halves = (t, u, x <= t, y <= u), np.arange(n) % 2
    once = everything(make(*columns), halves)
    copies = make(*columns, counts=np.full(n, 10), clusters=np.arange(n))
    found, ignored = everything(copies, halves), everything(unclustered(copies), halves)
    for name, expected in once.items():
        allowed = {"tau": 0.03, "bootstrap": 0.02}.get(name, 0.004)
        tolerance = {"rtol": 0.05} if np.size(expected) == 1 else {"atol": allowed}
        assert_allclose(found[name], expected, **tolerance, err_msg=name)
        assert name == "quantile" or not np.allclose(ignored[name], expected, **tolerance), name


@pytest.mark.parametrize("visits", [1, 2])
def test_the_comparison_allows_for_clusters(visits):
    rng = np.random.default_rng(4)
    plain, copies = {}, {}
    for k, law in enumerate([(1, 3), (3, 1)]):
        x, t = rng.random((300, 1)) * (1 + 3 * k), rng.beta(*law, (300, visits))
        ends = np.where(t < x, t, -INF).max(axis=1), np.where(t < x, INF, t).min(axis=1)
        plain[k] = bivcs.Observations.from_intervals(*ends)
        design = {"counts": np.full(300, 4), "clusters": np.arange(300) + 300 * k}
        copies[k] = bivcs.Observations.from_intervals(*ends, **design)
    expected, found = (bivcs.compare_groups(each) for each in (plain, copies))
    assert expected.statistic > 1
    assert found.statistic == pytest.approx(expected.statistic, rel=0.3)  # And not four times it.


def test_counts_are_repeated_rows_in_a_survey_too():
    counts, design = 1 + np.arange(60) % 3, {"weights": 1.0 + np.arange(60) % 5}
    for clusters in {}, {"clusters": np.arange(60) % 25}:
        short = sample(60, counts=counts, **design, **clusters)
        long = make(
            *(each.repeat(counts) for each in short.to_current_status()),
            **{name: each.repeat(counts) for name, each in (design | clusters).items()},
        )
        assert_allclose(*(bivcs.mean_interval(bivcs.mle(d)) for d in (short, long)), atol=2e-4)
        assert_allclose(*(bivcs.independence_test(d) for d in (short, long)))


def test_groups_share_the_clusters_that_have_one_name():
    data = villages(1)
    first, second = (with_counts(data, data.counts * (K % 2 == k)) for k in (0, 1))
    apart = make(*second.to_current_status(), clusters=second.clusters + " elsewhere")
    shared, separate = (bivcs.compare_groups({0: first, 1: each}) for each in (second, apart))
    assert shared.statistic > 2 * separate.statistic > 0
    assert np.ptp(shared.difference_interval()) < np.ptp(separate.difference_interval())


def test_an_interval_does_not_depend_on_the_other_points(exact_rule):
    fit, t = bivcs.mle(villages(2)), np.arange(1, 11) / 11
    together = np.transpose(bivcs.likelihood_interval(fit, t, INF))
    assert_allclose(together, [bivcs.likelihood_interval(fit, each, INF) for each in t], atol=1e-3)


def test_clusters_with_one_age_each_lose_a_degree_of_freedom_for_each_step():
    ages = (VILLAGE % 3 + 1) / 4
    assert villages(1, ages, likeness=0.1)._design.freedom == pytest.approx(27, abs=0.1)
    assert villages(1, (K % 4 + 1) / 5)._design.freedom == 29


def test_odd_classes_raise_no_alarm_but_a_true_fall_does():
    ages = (VILLAGE % 10 + 1) / 11
    samples = [villages(seed, ages, likeness=0.9) for seed in range(20)]
    assert sum("falling share" in kinds(unclustered(d)) for d in samples) > 10
    assert not any("falling share" in kinds(data) for data in samples)
    t, u, delta1, delta2 = villages(1).to_current_status()
    assert "falling share" in kinds(make(t, u, 1 - delta1, delta2, clusters=VILLAGE))


def test_a_fall_is_judged_with_the_weights():
    columns = [1, 1, 2, 2], None, [1, 0, 1, 0]
    assert "falling share" in kinds(make(*columns, counts=[300, 100, 200, 200]))
    mended = make(*columns, counts=[300, 100, 200, 200], weights=[1, 6, 1, 1])
    assert "falling share" not in kinds(mended)


@pytest.mark.parametrize(
    ("design", "is_rough"),
    [
        ({"clusters": K % 20}, False),
        ({"clusters": K % 19}, True),
        ({"clusters": np.minimum(K, 30)}, True),  # One has nearly all the subjects.
        ({"clusters": np.where(POSITIVE, K % 4, K % 30)}, True),
        ({"weights": WEIGHT}, False),
        ({"weights": np.where(K < 3, 1e4, 1)}, True),
    ],
)
def test_too_few_clusters_get_a_caution(design, is_rough):
    assert ("few clusters" in kinds(at_one_time(**design))) == is_rough


def test_with_no_events_only_the_weights_can_widen_the_interval():
    fit = bivcs.mle(make(np.ones(600), None, np.zeros(600), clusters=VILLAGE))
    limit = 1 - np.exp(-(stats.t.ppf(0.975, 29) ** 2) / 1200)
    assert_allclose(
        bivcs.likelihood_interval(fit, 1, INF, critical_value=3.841459), [0, limit], atol=1e-4
    )
    assert "few subjects" in kinds(fit)


def test_a_cluster_may_have_several_names():
    names = pd.DataFrame({"district": np.where(VILLAGE < 15, "north", "south"), "k": VILLAGE % 15})
    for clusters in names, names.to_numpy(), list(names.itertuples(index=False, name=None)):
        assert at_one_time(clusters=clusters)._design.n_clusters == 30
    alike = make([1, 1, 1], None, [0, 1, 0], clusters=[("a", "b, c"), ("a, b", "c"), ("a", 7)])
    assert len(set(alike.clusters)) == 3
    assert len(set(make([1, 1, 1], None, [0, 1, 0], clusters=[7, 7.0, 8]).clusters)) == 2


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"weights": [1, -2, 1]}, "row 1 .*weight is -2, which is negative"),
        ({"weights": [1, 1, INF]}, "row 2 .*weight is infinite"),
        ({"weights": [None, 1, 1]}, "row 0 .*weight is missing"),
        ({"weights": [0, 0, 0]}, "every weight is 0"),
        ({"weights": [1, 1e-13, 1]}, "row 1 .*of the greatest"),
        ({"weights": [1, 1]}, "weights has 2 rows"),
        ({"weights": ["a", 1, 1]}, "not a number"),
        ({"clusters": ["a", "a", "a"]}, "single cluster, 'a'"),
        ({"clusters": ["a", "a", "b"], "weights": [1, 1, 0]}, "single cluster"),
        ({"clusters": ["a", None, "b"]}, "row 1 .*cluster is missing"),
        ({"clusters": [(1, 1), (1, 2), (np.nan, 2)]}, "row 2 .*cluster is missing"),
        ({"clusters": [1, 2]}, "clusters has 2 rows"),
        ({"clusters": "village"}, "must hold a name"),
    ],
)
def test_bad_designs_are_refused(design, message):
    with pytest.raises(ValueError, match=message):
        make([1, 2, 3], None, [0, 1, 1], **design)
    with pytest.raises(ValueError, match=message):
        bivcs.Observations.from_intervals([0, 1, 2], [1, 2, 3], **design)


def test_a_subject_with_no_weight_is_left_out_with_a_note():
    data = make([1, np.nan, 3], None, [0, np.nan, 1], counts=[1, 5, 1], weights=[2, 0, 1])
    assert data.n_subjects == 2 and data.rows.tolist() == [0, 2]
    assert data.notes == ("Left out 5 subjects with the weight 0.",)


def test_what_cannot_allow_for_the_design_refuses():
    fit = bivcs.mle(sample(weights=1 + np.arange(150) % 2))
    with pytest.raises(bivcs.NotApplicable, match="weights or clusters"):
        bivcs.select_bandwidth(fit)
    data = villages(1)
    one = with_counts(data, data.counts * (VILLAGE == 0))
    with pytest.raises(bivcs.NotApplicable, match="single cluster"):
        bivcs.prevalence_interval(bivcs.mle(one))
    with pytest.raises(bivcs.NotApplicable, match=r"group 'one'.*single cluster"):
        bivcs.compare_groups({"one": one, "all": data})
    assert "few clusters" in kinds(bivcs.mle(one))


def test_automatic_bandwidths_follow_the_weights_and_hold_out_whole_clusters():
    n = np.arange(150)
    plain, equal, uneven = (
        bivcs.smle(bivcs.mle(sample(**design)), bandwidth="auto").bandwidth
        for design in ({}, {"weights": np.full(150, 3.0)}, {"weights": 1 + 9 * (n % 2)})
    )
    assert equal == pytest.approx(plain) and uneven != pytest.approx(plain, rel=0.01)
    copies = sample(counts=np.full(150, 20), clusters=n)
    whole, split = (
        bivcs.smle(bivcs.mle(each), bandwidth="auto").bandwidth
        for each in (copies, unclustered(copies))
    )
    assert min(whole) > 2 * max(split)  # A subject's own copies would reward following the noise.


def test_the_design_survives_pickling_coarsening_and_a_report():
    x = np.random.default_rng(1).random(600)
    data = bivcs.Observations.from_intervals(x, x, weights=WEIGHT, clusters=VILLAGE)
    again = pickle.loads(pickle.dumps(data.coarsen(0.25)))
    assert (again.weights == WEIGHT).all() and (again.clusters == data.clusters).all()
    with pytest.raises(ValueError, match="read-only"):
        again.weights[0] = 1
    groups = {"most": with_counts(again, again.counts * (VILLAGE > 0))}
    groups["one"] = with_counts(again, again.counts * (VILLAGE == 0))
    with warnings.catch_warnings(action="error"):
        page = html_report(groups, progress=False)
    assert "design effect for the curve" in page and "The clusters are independent" in page
    assert "this group lies in a single cluster" in page


def test_the_prevalence_table_has_the_interval_of_each_band_as_a_subgroup():
    data, bands = villages(1), [0, 0.35, 0.7, 1.5, 2]
    times, table = data.events[0].inspections, bivcs.prevalence_table(data, bands)
    for row, group in zip(
        table.itertuples(), data.groupby(np.digitize(times, bands)).values(), strict=False
    ):
        expected = bivcs.prevalence_interval(bivcs.mle(group))
        assert_allclose(row[5:], [expected.estimate, *expected])
        assert (row.subjects, row.positive) == (
            group.n_subjects,
            group.counts @ group.events[0].happened,
        )
    assert_allclose(table.iloc[3, 2:], [0, 0, np.nan, 0, 1])


def test_the_prevalence_table_corrects_for_a_test_that_errs():
    data = make([1, 1, 2, 2], None, [1, 0, 1, 0], counts=[4, 96, 40, 60])
    plain = bivcs.prevalence_table(data, [1, 2, INF])
    low, high = bivcs.prevalence_table(
        data, [1, 2, INF], sensitivity=0.65, specificity=0.9
    ).to_numpy()
    assert_allclose(high[4:], (plain.iloc[1, 4:] - 0.1) / 0.55)
    assert (
        low[4] == low[5] == 0 < low[6] < 0.1
    )  # Too few positives do not prove that there are none.
    for bands, options, message in (
        ([2, 1], {}, "increasing"),
        ([1, 2], {"sensitivity": 65}, "at most 1"),
    ):
        with pytest.raises(ValueError, match=message):
            bivcs.prevalence_table(data, bands, **options)

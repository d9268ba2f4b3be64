"""Strata, subgroups and covariates: against R's package survey, and as the rows change."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import DATA

import bivcs_lib as bivcs
from bivcs_lib.data.observations import with_totals
from bivcs_lib.display import html_report

make = bivcs.Observations.from_current_status
FRAME = pd.read_csv(DATA / "misreads" / "nested_clusters.csv").assign(
    psu=lambda rows: 2 * (rows.SDMVSTRA - 100) + rows.SDMVPSU,
    uneven=lambda rows: np.minimum(rows.SDMVSTRA % 7, 3),
)
NESTED = {"cluster": "SDMVPSU", "stratum": "SDMVSTRA"}
ALL = np.full(len(FRAME), True)


def survey(roles):
    return bivcs.Observations.from_frame(FRAME, columns={"weight": "WTMEC2YR"} | roles)


def cautions(data):
    return [remark.text for remark in data.remarks if remark.kind == "few clusters"]


# From svyciprop(~delta, subset(design, ...), method = "likelihood") and degf, in survey 4.1-1.
@pytest.mark.parametrize(
    ("roles", "subset", "expected", "freedom"),
    [
        (NESTED, ALL, (0.4788558, 0.3910462, 0.567549), 15),
        (NESTED, FRAME.index % 3 == 0, (0.4712316, 0.3678741, 0.5762747), 15),
        (NESTED, FRAME.psu % 5 < 3, (0.4851519, 0.3510606, 0.6207021), 6),
        (NESTED, FRAME.SDMVSTRA < 109, (0.4954036, 0.3852019, 0.6059067), 9),
        ({"cluster": "psu", "stratum": "uneven"}, ALL, (0.4788558, 0.3865766, 0.5721127), 26),
        ({"stratum": "SDMVSTRA"}, ALL, (0.4788558, 0.4444237, 0.5134224), 885),
        ({"cluster": "psu"}, FRAME.psu % 5 < 3, (0.4851519, 0.3519653, 0.6197779), 17),
    ],
)
def test_a_share_agrees_with_r(roles, subset, expected, freedom):
    data = survey(roles).groupby(subset)["True"]
    found = bivcs.prevalence_interval(bivcs.mle(data))
    assert_allclose([found.estimate, *found], expected, atol=2e-4)
    assert data._design.freedom == freedom and not cautions(data)


def test_the_profile_and_the_arrays_give_the_same_interval():
    design = {"weights": FRAME.WTMEC2YR, "clusters": FRAME.SDMVPSU, "strata": FRAME.SDMVSTRA}
    fit = bivcs.mle(make(FRAME.t, None, FRAME.delta, **design))
    ends = bivcs.likelihood_interval(fit, 5, np.inf, critical_value=3.841459)
    assert_allclose(ends, [0.3910462, 0.567549], atol=3e-4)


def test_rows_that_are_left_out_leave_their_clusters_in_the_design():
    frame = FRAME.assign(delta=FRAME.delta.where(FRAME.psu % 5 < 3))
    columns = NESTED | {"weight": "WTMEC2YR"}
    fit = bivcs.mle(bivcs.Observations.from_frame(frame, columns=columns, missing="drop"))
    assert_allclose(bivcs.prevalence_interval(fit), [0.3510606, 0.6207021], atol=2e-4)


def test_only_a_subgroup_in_very_few_clusters_is_cautioned():
    (caution,) = cautions(survey(NESTED).groupby(FRAME.psu <= 6)["True"])
    assert "this group has subjects in only 6 of the 30 clusters" in caution


@pytest.mark.parametrize(("roles", "subset"), [(NESTED, ALL), (NESTED, FRAME.psu % 5 < 3)])
def test_resamples_have_the_variance_of_the_design(roles, subset):
    data, rng = survey(roles).groupby(subset)["True"], np.random.default_rng(1)
    design, had = data._design, np.isfinite(data.rectangles[:, 1])
    centred = had - np.average(had, weights=design.totals)
    sums = [design.resample(rng) @ centred for _ in range(4000)]
    expected = design.effect(1.0 * had, may_gain=True) * design.totals @ centred**2
    assert np.var(sums) == pytest.approx(expected, rel=0.1)  # Its standard error is 2%.


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"strata": list("aaab"), "clusters": [1, 2, 1, 1]}, "stratum 'b' has a single cluster"),
        ({"strata": list("aaab")}, "stratum 'b' has a single subject"),
        ({"strata": ["a", "a", "NA", "a"]}, "row 2 .*stratum is missing"),
        ({"strata": list("aa")}, "strata has 2 rows"),
    ],
)
def test_bad_strata_are_refused(design, message):
    with pytest.raises(ValueError, match=message):
        make([1, 2, 3, 4], None, [0, 1, 0, 1], **design)


def test_what_is_known_of_a_row_stays_with_it():
    who = np.arange(80) // 2
    known = {"w": 1.0 + who, "c": who % 8, "s": who % 2, "age": who / 2, "sex": who % 3}
    frame = pd.DataFrame({"id": who, "time": 1.5 * who + np.arange(80) % 2, "status": 0} | known)
    frame = frame.assign(sex=frame.sex.map({0: "f", 1: "m", 2: "NA"}))
    frame.loc[1::2, ["status", "age"]] = 1, np.nan  # It need stand only once.
    frame.loc[[10, 11], "time"] = np.nan
    roles = {"time": "time", "subject": "id", "weight": "w", "cluster": "c", "stratum": "s"}
    roles["covariate"] = ["age", "sex"]
    data = bivcs.Observations.from_frame(frame[::-1], columns=roles, missing="drop")
    assert data.n_subjects == 39
    resampled = with_totals(data, data._design.resample(np.random.default_rng(1)))
    for each in data, pickle.loads(pickle.dumps(data.coarsen(0.5))), resampled:
        k = ((each.rectangles[:, 1] - 1) / 1.5).astype(int)
        assert_array_equal(each.covariates["age"], k / 2)
        assert each.covariates["sex"].tolist() == [["f", "m", ""][j % 3] for j in k]
        assert each.strata.tolist() == [str(j % 2) for j in k]
        assert each.clusters.tolist() == [str((str(j % 2), str(j % 8))) for j in k]
        assert each is resampled or (each.weights == 1 + k).all()
    with pytest.raises(ValueError, match="read-only"):
        data.covariates["age"][0] = 1


def test_groups_by_covariates_and_by_arrays():
    frame = pd.DataFrame({"t": [1, None, 3, 4, 5], "delta": 1, "dose": [10, 2, 2, None, 2.5]})
    data = bivcs.Observations.from_frame(frame, columns={"covariate": "dose"}, missing="drop")
    for groups in data.groupby("dose"), data.groupby(frame.dose):
        rows = [(name, group.rows.tolist()) for name, group in groups.items()]
        assert rows == [("2", [2]), ("2.5", [4]), ("10", [0])]
        assert "Left out 1 subject with no group." in groups["2"].notes
    assert list(data.groupby(list("aabbb"), "dose")) == [("a", "10"), ("b", "2"), ("b", "2.5")]
    for wrong in ["sex"], [["a", "b"]], []:
        with pytest.raises(ValueError, match=r"covariates that were read|a value for each row"):
            data.groupby(*wrong)


def test_a_covariate_changes_no_result():
    t, u, delta1, delta2 = bivcs.simulation.linear().sample(60, rng=1).to_current_status()
    frame = pd.DataFrame({"t": t.round(1), "u": u.round(1), "delta1": delta1, "delta2": delta2})
    plain, told = (
        bivcs.smle(bivcs.mle(bivcs.Observations.from_frame(frame.assign(z=t), columns=roles)))
        for roles in ({}, {"covariate": "z"})
    )
    assert plain.bandwidth == told.bandwidth


def test_a_report_names_its_columns_and_keeps_the_design_in_each_group():
    page = html_report(survey(NESTED).groupby(FRAME.SDMVSTRA < 109), progress=False)
    assert "&#39;SDMVPSU&#39; as cluster, &#39;SDMVSTRA&#39; as stratum" in page
    assert "30 clusters within 15 strata" in page and "fewer than 20" not in page

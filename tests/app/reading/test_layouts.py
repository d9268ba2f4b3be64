"""Surveys, visits, totals, four counts, and times with a status, each read by its roles."""

import ast
import io
import re
import shlex

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import DATA
from scipy import stats

import bivcs_lib as bivcs
from bivcs_lib.app.cli import main

SHAPES, INF = DATA / "shapes", np.inf
VISITS = {"subject": "patient"}
TOTALS = {"t": "age", "delta": "positive", "total": "tested"}
FOLLOWED = {"time": "time", "status": "status"}


def read(text, columns=None, **options):
    source = SHAPES / text if text.endswith(".csv") else io.BytesIO(text.encode())
    return bivcs.read_csv(source, columns=columns, **options)


def cautions(data):
    return {remark.kind: remark.text for remark in data.remarks if remark.severity == "caution"}


def cure(text):
    """Return the first mapping that a message advises."""
    return ast.literal_eval(re.search(r"set columns=(\{.*?\})", text)[1])


def share(data, t):
    return bivcs.mle(data).cdf(t, INF)


def test_a_row_for_each_visit():
    advice = cautions(read("row_per_visit.csv"))["repeated subjects"]
    assert "'patient' repeats: it has 4 values in 10 rows" in advice and cure(advice) == VISITS
    data = read("row_per_visit.csv", VISITS)
    assert data.n_subjects == 4 and share(data, 3) == pytest.approx(0.75) and not cautions(data)


@pytest.mark.parametrize("seed", range(5))
def test_visits_in_any_order_give_the_intervals_around_the_hidden_times(seed):
    rng = np.random.default_rng(seed)
    hidden, who = rng.random((30, 2)), rng.permutation(np.arange(120) % 30)
    t = rng.random(120).round(2)
    results = np.where(rng.random((120, 2)) < 0.2, np.nan, hidden[who] <= t[:, None])
    frame = pd.DataFrame({"a": who // 6, "b": who % 6, "t": t, "w": 1 + who})
    frame[["delta1", "delta2"]] = results
    columns = {"u": "t", "subject": ["a", "b"], "cluster": "a", "weight": "w"}
    data = bivcs.Observations.from_frame(frame, columns=columns, missing="keep")
    assert sorted(data.weights) == list(range(1, 31))
    for rectangle, weight, cluster in zip(
        data.rectangles, data.weights, data.clusters, strict=True
    ):
        k, expected = int(weight) - 1, []
        for axis in 0, 1:
            seen = t[(who == k) & ~np.isnan(results[:, axis])]
            expected.append(max(seen[seen < hidden[k, axis]], default=-INF))
            expected.append(min(seen[seen >= hidden[k, axis]], default=INF))
        assert rectangle.tolist() == expected and cluster == str(k // 6)


def test_a_no_after_a_yes():
    with pytest.raises(ValueError, match=r"line 4: for patient A, .*='first'.*='drop'"):
        read("visit_with_reversal.csv", VISITS)
    kept, dropped = (
        read("visit_with_reversal.csv", VISITS, reversals=r) for r in ("first", "drop")
    )
    assert kept.rectangles[0, :2].tolist() == [1, 2]
    assert_array_equal(dropped.rectangles, kept.rectangles[1:])
    assert all("(A)" in cautions(data)["reversals"] for data in (kept, dropped))
    with pytest.raises(ValueError, match="no at the time 2 but yes at 2"):
        read("patient,t,delta\nA,2,1\nA,2,0\n", VISITS)
    with pytest.raises(ValueError, match="no subjects"):
        read("patient,t,delta\nA,2,1\nA,3,0\n", VISITS, reversals="drop")


def test_what_belongs_to_a_subject_may_stand_once_but_must_not_differ(tmp_path, capsys):
    text = "patient,w,sex,t,delta\nA,2,F,1,0\nA,,,2,1\nB,,,1,0\nB,3,M,4,0\n"
    assert read(text, VISITS | {"weight": "w"}).weights.tolist() == [2, 3]
    with pytest.raises(
        ValueError, match="line 3: column 'w' differs between the visits of patient A"
    ):
        read(text.replace("A,,", "A,5,"), VISITS | {"weight": "w"})
    (file := tmp_path / "visits.csv").write_text(text.replace("A,,,", "A,,M,"))
    assert main(["report", str(file), "--columns", "subject=patient", "--by", "sex"]) == 1
    assert "'sex' differs between the visits of patient A" in capsys.readouterr().err


def test_positives_out_of_totals():
    for wrong in {"count": "tested"}, {}:
        misread = read("out_of_totals.csv", {"t": "age", "delta": "positive"} | wrong)
        assert cure(cautions(misread)["totals"]) == TOTALS
    data = read("out_of_totals.csv", TOTALS)
    assert data.n_subjects == 140 and share(data, 10) == pytest.approx(0.02)
    assert data.rows.tolist() == [0, 1, 1, 2, 2] and data.event_names[0] == "positive"
    assert "totals" not in cautions(data)


@pytest.mark.parametrize(
    ("header", "count"),
    [("positive,tested", "tested"), ("positive,tested", None), ("npos,N", "N"), ("y,Total", None)],
)
def test_a_count_above_one_leads_to_the_total_and_not_to_codes(header, count):
    delta, total = header.split(",")
    with pytest.raises(ValueError, match="line 3") as error:
        read(f"t,{header}\n1,0,40\n2,2,50\n3,7,20\n", {"delta": delta, "count": count})
    assert "codes" not in str(error.value)
    assert cure(str(error.value)) == {"delta": delta, "total": total}


def test_codes_beside_counts_still_lead_to_codes():
    for count in "n", "total":
        with pytest.raises(ValueError, match="codes="):
            read(f"t,delta,{count}\n1,1,40\n1,2,50\n3,1,20\n3,2,9\n", {"count": count})


def test_four_counts_are_the_miners():
    miners = bivcs.datasets.coal_miners()
    t, _, first, second = miners.to_current_status()
    cells = [f"n{a}{b}" for a, b in zip(first, second, strict=True)]
    wide = pd.crosstab(pd.Series(t, name="age"), np.array(cells), miners.counts, aggfunc="sum")
    with pytest.raises(ValueError, match="four counts") as error:
        read(wide.to_csv())
    data = read(wide.to_csv(), cure(str(error.value)) | {"t": "age"})
    assert data.n_subjects == miners.n_subjects and not cautions(data)
    assert_allclose(bivcs.mle(data).cdf(t[:, None], t), bivcs.mle(miners).cdf(t[:, None], t))


def test_four_counts_may_have_two_times_and_lack_one():
    data = read("t,u,n11,n10,n01,n00\n1,2,0,3,0,0\n4,,0,5,0,6\n", {"n11": "n11"}, missing="keep")
    expected = [[-INF, 1, 2, INF], [-INF, 4, -INF, INF], [4, INF, -INF, INF]]
    assert data.rectangles.tolist() == expected and data.counts.tolist() == [3, 5, 6]


def test_time_and_status():
    misread = read("time_and_status.csv", {"t": "time", "delta": "status"})
    assert cure(cautions(misread)["time and status"]) == FOLLOWED
    with pytest.raises(ValueError, match="right-censored") as error:
        read("time_and_status.csv")
    data = read("time_and_status.csv", cure(str(error.value)))
    assert_allclose(share(data, [1, 8]), [1 / 9, 0.6614], atol=5e-5)
    assert data.event_names[0] == "X" and not cautions(data)


def test_two_times_with_ties_and_gaps_give_kaplan_and_meier():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"time1": rng.integers(1, 9, 80), "status1": rng.random(80) < 0.6})
    frame = frame.assign(time2=np.nan, status2=1)
    data = bivcs.Observations.from_frame(frame, columns={"time1": "time1"}, missing="keep")
    assert data.n_events == 2 and np.isinf(data.rectangles[:, 2:]).all()
    curve = stats.ecdf(stats.CensoredData.right_censored(frame.time1, ~frame.status1)).cdf
    assert_allclose(share(data, np.arange(1, 9)), curve.evaluate(np.arange(1, 9)), atol=1e-8)


def test_the_status_of_r_may_be_one_and_two():
    with pytest.raises(ValueError, match=re.escape("codes={'status': {1: 0, 2: 1}}")):
        read("time,status\n3,1\n4,2\n", FOLLOWED)
    data = read("time,status\n3,1\n4,2\n", FOLLOWED, codes={1: 0, 2: 1})
    assert data.rectangles[:, :2].tolist() == [[3, INF], [4, 4]]


def test_twelve_villages():
    plain = read("villages.csv")
    assert_allclose(bivcs.likelihood_interval(bivcs.mle(plain), 10, INF), [0.437, 0.563], atol=5e-4)
    fit = bivcs.mle(read("villages.csv", cure(cautions(plain)["clusters"])))
    assert_allclose(bivcs.likelihood_interval(fit, 10, INF), [0.299, 0.701], atol=5e-4)
    assert fit.data.n_subjects == 240 and list(cautions(fit)) == ["few clusters"]
    assert not cautions(read("villages.csv", {"cluster": None}))


def test_maternal_antibodies():
    assert "between 0.25 and 1," in cautions(read("maternal_antibodies.csv"))["falling share"]


SURVEY = "district,no,wt,t,delta\nN,1,2.5,1,0\nN,2,1,2,1\nS,1,0,,\nS,1,4,3,1\nS,1,4,3,0\n"
DESIGN = {"weight": "wt", "cluster": ["district", "no"]}


def test_a_survey_is_read_alike_from_every_source(tmp_path, capsys):
    frame = pd.read_csv(io.StringIO(SURVEY))
    frame.to_excel(tmp_path / "survey.xlsx", index=False)
    found = [read(SURVEY, DESIGN), bivcs.read_excel(tmp_path / "survey.xlsx", columns=DESIGN)]
    for each in frame, pl.read_csv(io.StringIO(SURVEY)):
        found.append(bivcs.Observations.from_frame(each, columns=DESIGN))
    for data in found:
        assert data.weights.tolist() == [2.5, 1, 4, 4] and len(set(data.clusters)) == 3
        assert data.notes == (
            "Left out 1 subject with the weight 0.",
            "Read 'wt' as weight, 'district' as cluster, 'no' as cluster.",
        )
    options = ["--columns", "weight=wt,cluster=district,cluster=no"]
    assert main(["fit", str(tmp_path / "survey.xlsx"), *options]) == 0
    assert "Drawn in 3 clusters" in capsys.readouterr().out


def test_the_command_advises_in_its_own_words(capsys):
    file = str(SHAPES / "row_per_visit.csv")
    main(["fit", file, "--columns", "t=t"])
    advice = re.search(r"visit, set (.*?)\.\s", capsys.readouterr().out)[1]
    assert main(["fit", file, *shlex.split(advice)]) == 0
    assert "MLE from 4 subjects" in capsys.readouterr().out


def test_totals_keep_their_weight_cluster_and_group(tmp_path, capsys):
    text = "village,arm,w,age,positive,tested\na,x,1,5,1,4\nb,y,3,5,2,2\nc,y,1,5,0,2\n"
    data = read(text, TOTALS | {"weight": "w", "cluster": "village"})
    assert data.clusters.tolist() == list("aabc") and share(data, 5) == pytest.approx(7 / 12)
    (file := tmp_path / "totals.csv").write_text(text)
    columns, page = "t=age,delta=positive,total=tested", tmp_path / "page.html"
    main(["report", str(file), "--columns", columns, "--by", "arm", "-o", str(page)])
    assert "4 where arm is x; 4 where arm is y" in page.read_text("utf-8")


def test_a_merged_total_is_not_counted_twice(tmp_path):
    book = openpyxl.Workbook()
    for row in ["age", "positive", "tested"], [5, 1, 10], [6, 2, None]:
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(
        ValueError, match="cell C2: column 'tested' is merged over rows that differ"
    ):
        bivcs.read_excel(tmp_path / "book.xlsx", columns=TOTALS)


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (SURVEY.replace("2.5", "-1"), DESIGN, "line 2: column 'wt' is -1, which is negative"),
        (SURVEY.replace("2.5", "inf"), DESIGN, "line 2: column 'wt' is infinite"),
        (SURVEY.replace("2.5", "NA"), DESIGN, "line 2: column 'wt' is missing"),
        (SURVEY.replace("N,2", "NA,2"), DESIGN, "line 3: column 'district' is missing"),
        (SURVEY.replace("N,2", "N,"), DESIGN, "line 3: column 'no' is missing"),
        (SURVEY.replace("S,", "N,"), DESIGN | {"cluster": "district"}, "single cluster, 'N'"),
        (SURVEY, {"cluster": ["district", "town"]}, "is no column 'town' for cluster"),
        ("t,delta,w\n1,1,2.5\n", {"count": "w"}, "the role weight"),
        ("age,positive,tested\n1,0,2\n1,5,4\n", TOTALS, "line 3: .* = 5 is greater than"),
        ("age,positive,tested\n1,0,2\n1,-1,4\n", TOTALS, "line 3: .* -1 is negative"),
        ("age,positive,tested\n1,0,2\n1,0.5,4\n", TOTALS, "line 3: .*not a share"),
        ("age,positive,tested\n1,0,2\n1,,4\n", TOTALS, "line 3: column 'positive' is missing"),
        ("age,positive,tested\n1,0,2\n1,1,\n", TOTALS, "line 3: column 'tested' is missing"),
        ("age,positive,tested\n1,yes,2\n", TOTALS, "not a number"),
        ("age,positive,tested\n1,1,2\n", None, "positives out of totals"),
        ("age,positive,tested\n1,1,2\n", TOTALS | {"count": "age"}, "no count"),
        ("t,u,delta1,delta2,n\n1,1,1,1,2\n", {"total": "n"}, "one event at a time"),
        ("t,n11,n10,n01,n00\n1,1,1,1,1\n1,2,-2,0,0\n", {"n11": "n11"}, "line 3: .*negative"),
        ("t,n11,n10,n01,n00\n1,1,1,1,1\n1,2,,0,0\n", {"n11": "n11"}, "line 3: .*'n10' is missing"),
        ("id,L,R\n1,0,1\n", {"subject": "id"}, "only with the columns t and delta"),
        ("id,t,delta\n1,1,1\n,2,1\n", {"subject": "id"}, "line 3: column 'id' is missing"),
        ("time,delta\n1,1\n", {"time": "time", "delta": "delta"}, "mix names"),
    ],
)
def test_faults_are_named(text, columns, message):
    with pytest.raises(ValueError, match=message):
        read(text, columns)


@pytest.mark.parametrize(
    ("first", "second", "are_alike"),
    [("Aire", "aire.", True), ("7", "007", True), ("7", "70", False)],
)
def test_names_that_differ_only_in_spelling_get_a_caution(first, second, are_alike):
    for role in "cluster", "subject":
        data = read(f"who,t,delta\n{first},1,0\n{second},2,1\n", {role: "who"})
        assert ("alike names" in cautions(data)) == are_alike and data.n_subjects == 2


def test_a_total_at_the_foot_gets_a_caution():
    text = "age,positive,tested\n1,0,40\n2,2,50\n3,7,20\n6,9,110\n"
    assert "line 5" in cautions(read(text, TOTALS))["row of totals"]
    assert "row of totals" not in cautions(read(text.replace("110", "111"), TOTALS))


def test_rows_with_no_weight_or_cluster_can_be_left_out():
    data = read(SURVEY.replace("2.5", "") + ",1,1,5,1\n", DESIGN, missing="drop")
    assert data.n_subjects == 3 and "Left out 2 rows with a missing value." in data.notes


def test_a_row_for_each_eye_is_told_so_and_nothing_else():
    text = "id,ind,L,R,status\n1,1,0,2,1\n1,2,4,Inf,0\n2,1,1,3,1\n2,2,0,1,1\n"
    found = cautions(read(text))
    assert list(found) == ["repeated subjects"]
    assert cure(found["repeated subjects"]) == {"cluster": "id"}
    assert list(cautions(read(text, {"cluster": "id"}))) == ["few clusters"]
    assert "censoring codes" in cautions(read(text.replace("0,2,1", "2,2,0")))


N = np.arange(40)
ORDINARY = {
    "id": N,
    "Patient ID": [f"P{k}" if k % 3 else "" for k in N],
    "patient": np.where(N % 2, "yes", "no"),
    "subject": N % 2,
    "site_id": N % 6,
    "study id": 7,
    "household size": 1 + N % 6,
    "family history": N % 7,
    "school": np.where(N % 2, "state", "private"),
    "household": N,
    "n": N + 1,
    "total": 3.5 + N % 9,
    "total cholesterol": 150 + N % 9,
    "tested": "2020-01-31",
    "examined": "yes",
    "time": 1 + N,
    "status": N % 2,
    "birth weight": 3000 + N,
}


@pytest.mark.parametrize("name", ORDINARY)
@pytest.mark.parametrize("result", ["delta", "seropositive"])
def test_ordinary_columns_raise_no_alarm(name, result):
    frame = pd.DataFrame({"age": 1 + N // 4, result: 1 * (N % 5 < N // 8), name: ORDINARY[name]})
    columns = {"t": "age", "delta": result}
    assert not cautions(read(frame.to_csv(index=False), columns))
    assert not cautions(bivcs.Observations.from_frame(frame, columns=columns))


def test_true_counts_and_numbers_within_households_raise_no_alarm():
    text = "t,positive,n\n1,0,40\n1,1,5\n2,0,20\n2,1,30\n"
    assert not cautions(read(text, {"delta": "positive", "count": "n"}))
    frame = pd.DataFrame(
        {"hh": N // 2, "person": N % 2 + 1, "t": 1 + N // 4, "delta": N % 5 < N // 8}
    )
    assert list(cautions(bivcs.Observations.from_frame(frame))) == ["clusters"]
    assert not cautions(bivcs.Observations.from_frame(frame, columns={"cluster": "hh"}))

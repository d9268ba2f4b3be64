"""Tables that are easily misread give R's values, and each piece of advice can be followed."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from numpy import inf
from numpy.testing import assert_allclose, assert_array_equal
from samples import DATA
from scipy import stats

import bivcs_lib as bivcs
from bivcs_lib._support.context import setting
from bivcs_lib._support.remark import wording
from bivcs_lib.app import cli
from bivcs_lib.app.cli import actions
from bivcs_lib.app.wording import in_command

MISREADS = DATA / "misreads"
FLAG = r"--[a-z-]+[ =](?:'[^']*'|\S*[^\s.;])"


class Stop(Exception):
    pass


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Run the command as far as its analyses. Return those, or None, and its error or cautions."""
    analyse, found = actions.analyse, []

    def keep(*arguments):
        found.append(analyse(*arguments))
        raise Stop

    def run(file, flags=""):
        found.clear()
        if "\n" in file:
            (tmp_path / "in.csv").write_text(file, "utf-8")
        path = tmp_path / "in.csv" if "\n" in file else MISREADS / file
        cli.main(["report", str(path), "-o", str(tmp_path / "out.html"), *shlex.split(flags)])
        error = capsys.readouterr().err
        if not found:
            return None, error
        cautions = [r for r in found[0].whole.data.remarks if r.severity == "caution"]
        with setting(wording, in_command):
            return found[0], " ".join(map(str, cautions))

    monkeypatch.setattr(actions, "analyse", keep)
    return run


@pytest.fixture
def follow(run):
    """Add the flags of the first piece of advice, until there is none. Return the analyses."""

    def follow(file, flags=""):
        for _ in range(4):
            analyses, message = run(file, flags)
            advice = re.search(rf"set ({FLAG}(?: and(?:, [^,]*,)? {FLAG})?)", message)
            if not advice:
                assert analyses, message
                return analyses
            flags += " " + " ".join(re.findall(FLAG, advice[1]))
        raise AssertionError(f"the advice goes round in a circle: {message}")

    return follow


def read(text, **options):
    return bivcs.read_csv(io.BytesIO(text.encode()), **options)


def kinds(data):
    return [remark.kind for remark in data.remarks]


@pytest.mark.parametrize(
    ("file", "flags"),
    [
        ("censored.csv", ""),
        ("censored.csv", "--columns time=time,status=censored"),
        ("censored_cdisc.csv", "--columns time=AVAL,status=CNSR"),
        ("censored_and_event.csv", ""),
    ],
)
def test_a_column_of_censoring(run, follow, file, flags):
    assert run(file, flags)[0] is None
    fit = follow(file, flags).whole.fit
    assert fit.cdf(15, inf) == pytest.approx(0.785, abs=5e-4)  # By R's survfit.
    assert fit.cdf(5.9, inf) < 0.5 <= fit.cdf(6, inf)


def test_a_column_of_events_is_advised_before_one_of_censoring(run):
    assert run("censored_and_event.csv")[1].endswith("time=time,status=event\n")


@pytest.mark.parametrize(("yes", "no"), [("1", "0"), ("1", "2"), ("yes", "No"), ("TRUE", "FALSE")])
def test_either_meaning_of_censoring_can_be_given_in_any_words(run, yes, no):
    text, flags = f"time,cens\n3,{yes}\n4,{no}\n", "--columns time=time,status=cens"
    assert run(text, f"{flags} --codes {yes}=0")[0] is None  # That would leave no event at all.
    advice = re.findall(FLAG, run(text, flags)[1])
    ends = [run(text, f"{flags} {codes}")[0].whole.data.rectangles[:, 1] for codes in advice]
    assert_array_equal(ends, [[inf, 4], [3, inf]])


@pytest.mark.parametrize("name", ["blank", "na", "dot", "spellings"])
def test_gaps_and_spellings_make_no_third_group(follow, name):
    analyses = follow(f"group_{name}.csv", "--by sex")
    groups = analyses.compared(0)
    assert list(groups) == ["sex = F", "sex = M"]
    result = bivcs.compare_groups({title: group.fit for title, group in groups.items()})
    assert (
        analyses.model(0).tests().pvalue.iloc[0] == pytest.approx(result.pvalue)
        and result.pvalue > 0.05
    )
    assert ("spellings" in kinds(analyses.whole.data)) == (name == "spellings")


@pytest.mark.parametrize("mark", ["", "NA", "n/a", ".", ".a", "-", "NaN", "NULL", "#N/A", "#REF!"])
@pytest.mark.parametrize("role", ["t", "delta", "count", "weight", "cluster", "stratum", "subject"])
def test_one_definition_of_missing_serves_every_role(role, mark):
    frame = pd.DataFrame({"t": [1, 2, 3, 4, 5], "delta": [0, 0, 1, 1, 1], "x": [1, 2, 1, 2, 1]})
    frame = frame.astype(object).assign(x=lambda rows: rows.get(role, rows.x))
    frame.loc[4, "x"] = mark
    options = {"columns": {role: "x"}}
    with pytest.raises(ValueError, match="line 6: column 'x' is missing"):
        read(frame.to_csv(index=False), **options)
    assert read(frame.to_csv(index=False), missing="drop", **options).rows.max() < 4


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (["none", "Nan", "None", "NA"], ["none", "Nan", "none", ""]),
        (["none", "1", "2", "."], ["none", "1", "2", ""]),
        (["+", "-", "", "-"], ["+", "-", "", "-"]),
        (["AA", "Aa", "aa", "aa"], ["AA", "Aa", "aa", "aa"]),
        (["x7Qb", "x7qB", "New  York", "new york"], ["x7Qb", "x7qB", "New  York", "New  York"]),
        (["Sète", "Se\u0300te", "Sète", "SÈTE"], ["Sète"] * 4),
    ],
)
def test_what_a_column_of_names_holds(cells, names):
    frame = pd.DataFrame({"t": 1, "delta": [0, 1, 0, 1], "x": cells})
    found = read(frame.to_csv(index=False), columns={"covariate": "x"}).covariates["x"]
    assert [name.lower() for name in found] == [name.lower() for name in names]
    assert len(set(found)) == len(set(names))


def test_error_cells_are_no_subject(run, follow):
    assert "cell A4: column 'id' is missing" in run("error_cells.xlsx", "--columns subject=id")[1]
    data = follow("error_cells.xlsx", "--columns subject=id").whole.data
    assert data.rectangles[:, :2].tolist() == [[2, 4], [3, inf]]


def test_a_broken_formula_as_an_end_gets_a_caution(run, follow):
    text = "L,R\n1,#DIV/0!\n2,#N/A\n3,4\n"
    assert "has #DIV/0! in 1 row (line 2)" in run(text)[1]
    assert follow(text).whole.data.rectangles[:, 1].tolist() == [inf, inf, 4]


@pytest.mark.parametrize("more", ["", ",cluster=id"])
def test_periods_of_follow_up_become_one_row_for_each_subject(follow, more):
    fit = follow("start_stop.csv", f"--columns time=tstop,status=event{more}").whole.fit
    assert fit.data.n_subjects == 60
    # From survfit(Surv(tstart, tstop, event) ~ 1), whose median of 6.5 is the middle of a step.
    assert_allclose(1 - fit.cdf([3, 6, 7, 12], inf), [0.7, 0.5, 0.433333, 0.233333], atol=1e-6)


def test_an_event_that_recurs_counts_once(follow):
    text = "id,start,time,status\n1,0,2,1\n1,2,5,0\n2,0,3,0\n2,3,4,1\n2,4,6,1\n"
    data = follow(text, "--columns time=time,status=status").whole.data
    assert data.rectangles[:, :2].tolist() == [[2, 2], [4, 4]]


def test_the_codes_of_r_for_one_event_spare_the_other(follow):
    text = "time1,status1,time2,status2\n1,1,2,0\n2,2,3,1\n"
    data = follow(text, "--columns time1=time1").whole.data
    assert data.rectangles.tolist() == [[1, inf, 2, inf], [2, 2, 3, 3]]


def test_a_retest_on_one_day_is_no_second_subject():
    plan = [(1, 1), (2, 1), (2, 2), (3, 1), (4, 1)]
    rows = "".join(f"{i},{t},{int(t > i % 4)},{k}\n" for i in range(8) for t, k in plan)
    data = read(f"id,t,delta,rep\n{rows}", columns={"subject": "id"})
    assert data.n_subjects == 8
    with pytest.raises(ValueError, match="read a group with the role covariate"):
        data.groupby(range(40))


@pytest.mark.parametrize(
    "names",
    [
        ["1.1", "1.10", "1.2"],
        ["1", "1,2", "2"],
        ["(0, 4]", "(4, 9]", "(20, 40]"],
        ["-1", "2", "10"],
    ],
)
def test_groups_stay_apart_and_in_order(names):
    frame = pd.DataFrame({"t": 1.5, "delta": 1, "x": names[::-1], "count": 5})
    data = read(frame.to_csv(index=False), columns={"covariate": ["x", "count"]})
    assert list(data.groupby("x")) == names and data.n_subjects == 15


def test_delayed_entry_is_refused_until_it_is_declined(run, follow):
    flags = "--columns time=time,status=status"
    assert "delayed entry" in run("delayed_entry.csv", flags)[1]
    assert "cannot be allowed for" in run("delayed_entry.csv", f"{flags},entry=entry")[1]
    assert follow("delayed_entry.csv", flags).whole.data.n_subjects > 0


@pytest.mark.parametrize(
    ("text", "is_late"),
    [
        ("age at entry,L,R\n40,45,50\n52,60,\n", True),
        ("age at entry,L,R\n40,1,2\n52,3,\n", False),
        ("start,L,R\n0,1,2\n0,3,\n", False),
        ("entry,L,R\n40,45,50\n52,60,\n999,70,\n", True),
        ("age_at_enrolment,L,R\n25,20,30\n61,400,\n", False),
        ("start,L,R\n2020-01-01,1,2\n2020-02-01,3,\n", False),
        ("center,L,R\n1,4,5\n2,3,\n", False),
        ("age at entry,L,R\n40,100,200\n52,300,\n", False),
    ],
)
def test_which_columns_are_taken_for_delayed_entry(text, is_late):
    try:
        read(text)
    except ValueError as error:
        assert is_late and "delayed entry" in str(error)
    else:
        assert not is_late


def test_delayed_entry_among_dates():
    rows = [f"{year}-01-02,1990-01-05,1995-01-05," for year in (1940, 1955)]
    with pytest.raises(ValueError, match="'enrolled' seems to say"):
        read("\n".join(["born,enrolled,L,R", *rows]), origin="born")


@pytest.mark.parametrize("flags", ["", "--columns subject=id", "--reversals first"])
def test_identifiers_that_start_again(follow, flags):
    fit = follow("ids_restart.csv", flags).whole.fit
    assert fit.data.n_subjects == 60 and fit.cdf(5.9, inf) < 0.5 <= fit.cdf(6, inf)


def visits(seed, waning=0.0):
    """Draw 80 subjects with four visits each, and columns that repeat for other reasons."""
    rng, who = np.random.default_rng(seed), np.arange(320) // 4
    t = rng.random(320).round(3)
    had = (rng.random(80)[who] <= t) & (rng.random(320) >= waning)
    others = {"titre": had * 40 + rng.integers(0, 40, 320), "mass": rng.integers(0, 90, 320)}
    others |= {"Dorf": who // 8, "round": t.reshape(80, 4).argsort().argsort().ravel()}
    return pd.DataFrame({"t": t, "delta": 1 * had} | others | {"Kennung": who})


@pytest.mark.parametrize("seed", range(10))
def test_an_identifier_is_known_by_its_cells_whatever_it_is_called(follow, seed):
    frame = visits(seed)
    assert follow(frame.to_csv(index=False)).whole.data.n_subjects == 80
    assert "repeated subjects" not in kinds(bivcs.Observations.from_frame(frame.iloc[:, :-1]))


@pytest.mark.parametrize("seed", range(10))
def test_results_that_wane_are_not_blamed_on_another_column(seed):
    with pytest.raises(ValueError, match="must stay happened"):
        bivcs.Observations.from_frame(visits(seed, 0.3), columns={"subject": "Kennung"})


def test_clusters_that_are_numbered_within_strata(follow):
    found = bivcs.prevalence_interval(
        follow("nested_clusters.csv", "--columns weight=WTMEC2YR").whole.fit
    )
    assert_allclose([found.low, found.high], [0.3910, 0.5675], atol=2e-4)  # By R's svyciprop.


def test_a_group_in_one_cluster_leaves_the_others_to_be_compared(follow):
    analyses = follow("region_in_one_village.csv", "--columns cluster=village --by region")
    assert list(analyses.compared(0)) == ["region = north", "region = south"]
    assert analyses.groups["region = island"].too_small.kind == "one cluster"


def test_a_negative_time(run, follow):
    flags = "--columns time=time,status=status"
    assert "-340 in 1 row (line 9)" in run("negative_time.csv", flags)[1]
    frame = pd.read_csv(MISREADS / "negative_time.csv").query("time > 0")
    curve = stats.ecdf(stats.CensoredData.right_censored(frame.time, frame.status == 0)).cdf
    fit = follow("negative_time.csv", flags).whole.fit
    assert_allclose(fit.cdf(frame.time, inf), curve.evaluate(frame.time), atol=1e-8)
    assert "coded times" not in kinds(bivcs.Observations.from_frame(visits(1).eval("t = t - 0.5")))


def test_advice_keeps_the_options_that_are_set(follow):
    text = "t,delta\n1,2\n2,?\n3,1\n-99,1\n4,1\n"
    data = follow(text, "--codes 2=0,?= --missing keep").whole.data
    assert data.rectangles[:, :2].tolist() == [[1, inf], [-inf, 3], [-inf, 4]]
    data = follow("L,R\n1,2\n2,999\n3,-1\n4,5\n").whole.data
    assert data.rectangles[:, 1].tolist() == [2, inf, inf, 5]


def test_a_zero_among_dates_is_made_missing_in_its_own_column_alone(follow):
    data = follow("t,delta\n2020-01-11,0\n0,1\n", "--origin 2020-01-01").whole.data
    assert data.rectangles[:, :2].tolist() == [[10, inf]]


def test_no_flag_is_dropped_in_silence(run, capsys):
    text = "t,delta,urban,sex\n" + "1,0,1,F\n2,1,0,M\n1,1,0,F\n2,1,,F\n"
    titles = [f"urban = {u}, sex = {s}" for u, s in ("0F", "0M", "1F")] + ["urban or sex is blank"]
    assert list(run(text, "--by urban --by sex")[0].groups) == titles
    assert "gives t twice" in run(text, "--columns t=t --columns t=urban")[1]
    with pytest.raises(SystemExit):
        run(text, "--missing keep --missing drop")
    assert "--missing is given twice" in capsys.readouterr().err


def test_days_are_not_labelled_as_years(follow):
    text = "born,t,delta\n2016-01-01,2020-01-01,1\n"
    data = follow(text, "--origin born --time-unit years").whole.data
    assert data.rectangles[0, 1] == 4 and "years" in data.time_names[0]

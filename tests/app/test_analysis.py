"""One analysis behind the function and the command, with remarks as values."""

import threading
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import bivcs_lib as bivcs
from bivcs_lib.app import analysis, cli
from bivcs_lib.app.report import pairs
from bivcs_lib.data.observations import with_counts
from bivcs_lib.display import html_report
from bivcs_lib.inference import copula, profile

SMALL = bivcs.Observations.from_current_status(
    [2, 2, 2, 4, 4, 4], [1, 3, 3, 1, 3, 3], [1, 0, 1, 1, 0, 1], [0, 0, 1, 1, 1, 0], counts=[9] * 6
)


def censored_pairs(n, scale, seed):
    rng = np.random.default_rng(seed)
    hidden, ends = scale * rng.random((n, 2)), scale * rng.uniform(0, 1.5, (n, 2))
    left, right = np.minimum(hidden, ends).T, np.where(hidden <= ends, hidden, np.inf).T
    return pd.DataFrame({"L1": left[0], "R1": right[0], "L2": left[1], "R2": right[1]})


def tables(page):
    return [table.text for table in BeautifulSoup(page, "html.parser").select("table")]


def test_the_function_and_the_command_coarsen_groups_alike(tmp_path, monkeypatch):
    monkeypatch.setattr(pairs, "_tau", lambda *_: ("", ""))  # It takes the most time.
    frames = {"g = a": censored_pairs(120, 1, 1), "g = b": censored_pairs(20, 3, 2)}
    source, target = tmp_path / "in.csv", tmp_path / "out.html"
    pd.concat([frame.assign(g=name[-1]) for name, frame in frames.items()]).to_csv(source)
    assert cli.main(["report", str(source), "--by", "g", "-o", str(target)]) == 0
    groups = {name: bivcs.Observations.from_frame(frame) for name, frame in frames.items()}
    page = html_report(groups, progress=False)
    assert tables(page) == tables(target.read_text("utf-8"))
    assert page.count("Coarsened X") == 1


def test_groups_with_different_ends_share_a_grid_too():
    frame = censored_pairs(120, 1, 1)
    groups = {c: bivcs.Observations.from_frame(frame, closed=c) for c in ("right", "both")}
    right, both = (g.data for g in analysis.analyse(groups, analysis.Settings()).groups.values())
    assert right.notes == both.notes and "Coarsened" in right.notes[-1]
    assert (right.rectangles == both.rectangles).all()


def test_a_bug_is_not_reported_as_a_part_that_does_not_apply(monkeypatch):
    monkeypatch.setattr(pairs, "independence_test", lambda data: int("a bug"))
    with pytest.raises(ValueError, match="a bug"):
        html_report(SMALL, progress=False)


def test_methods_that_do_not_apply_say_so_by_their_class():
    fit = bivcs.mle(bivcs.Observations.from_current_status([1, 2], delta1=[0, 1]))
    for method in bivcs.independence_test, bivcs.fit_copula, bivcs.order_interval:
        with pytest.raises(bivcs.NotApplicable):
            method(fit)


def test_the_report_leaves_the_filters_alone_and_shows_only_its_own_warnings(monkeypatch):
    def with_a_neighbour(*arguments, **options):
        neighbour = threading.Thread(target=warnings.warn, args=["from another thread"])
        neighbour.start(), neighbour.join()
        assert warnings.filters is filters
        return bivcs.independence_test(*arguments, **options)

    monkeypatch.setattr(pairs, "independence_test", with_a_neighbour)
    monkeypatch.setattr(profile, "MAX_TRIALS", 1)
    with pytest.warns(UserWarning) as caught:
        filters = warnings.filters
        page = html_report(replace(SMALL, event_names=("水痘", "Y")), progress=False)
    assert {str(each.message) for each in caught} == {"from another thread"}
    assert "another thread" not in page and "Caution: the bounds did not meet" in page


def test_remarks_are_values_and_notes_stay_strings():
    frame = pd.DataFrame({"t": [1, 2, None], "delta": [0, 1, 1], "weight": 2})
    data = bivcs.Observations.from_frame(frame, missing="drop")
    assert [(each.kind, each.severity, each.part) for each in bivcs.mle(data).remarks] == [
        ("missing", "note", "data"),
        ("unused columns", "note", "data"),
        ("weights", "caution", "data"),
        ("single event", "note", "data"),
    ]
    assert data.notes == tuple(each.text for each in data.remarks[:3])


def test_each_presenter_spells_an_option_its_own_way(tmp_path, capsys):
    frame = censored_pairs(120, 1, 1)
    frame.to_csv(tmp_path / "in.csv")
    cli.main(["fit", str(tmp_path / "in.csv"), "--coarsen", "none"])
    in_terminal = capsys.readouterr().out
    in_python = str(bivcs.mle(bivcs.Observations.from_frame(frame), coarsen=False))
    assert "--coarsen auto" in in_terminal and "coarsen()" not in in_terminal
    assert "data.coarsen()" in in_python and "--" not in in_python


def test_printing_a_copula_fits_nothing(monkeypatch):
    fitted = bivcs.fit_copula(bivcs.datasets.betensky_finkelstein(), family="clayton")
    monkeypatch.setattr(copula, "_maximum", None)
    assert "at an end of its range" in repr(fitted)


def test_tests_and_copulas_take_a_fit():
    fit = bivcs.mle(SMALL)
    for source in fit, bivcs.smle(fit):
        assert bivcs.independence_test(source) == bivcs.independence_test(SMALL)
        assert bivcs.fit_copula(source).parameter == bivcs.fit_copula(SMALL).parameter


def test_resampled_data_keep_their_names():
    data = bivcs.Observations.from_current_status([1, 2], delta1=[0, 1])
    again = with_counts(replace(data, event_names=("measles", "Y")), np.array([0, 2]))
    assert (again.event_names[0], again.n_events, again.n_subjects) == ("measles", 1, 2)

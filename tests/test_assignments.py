"""The assignments: solved ones pass, blank and wrong ones fail, and no answer is published.

Cells run in this process, which is much faster than a kernel for each attempt.
"""

import re
import shutil
import sys
from functools import cache

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest

import bivcs_lib as bivcs

tool = pytest.importorskip("assignments")  # `make test-oldest` has no nbgrader.
STUDENTS = tool.STUDENTS
PATHS = {path.stem: path for path in tool.SOLVED}
SECRET = re.compile(r"### BEGIN (?:SOLUTION|HIDDEN TESTS)\n(.*?)### END", re.S)


@cache
def cells(path):
    return nbformat.read(path, as_version=4).cells


def solved(name):
    return cells(PATHS[name])


def blank(name):
    return cells(STUDENTS / f"{name}.ipynb")


def role(cell):
    return cell.metadata.get("nbgrader", {})


def graded(notebook):
    """Return the cells of tests, by the name of the answer that each one tests."""
    tests = [cell for cell in notebook if cell.cell_type == "code" and role(cell).get("grade")]
    return {role(cell)["grade_id"].removeprefix("test_"): cell.source for cell in tests}


def definitions(notebook):
    """Return the code of the set-up and of the answers."""
    return "\n".join(cell.source for cell in notebook if role(cell).get("grade") is False)


@pytest.fixture
def kernel(name, monkeypatch):
    """The variables of a fresh kernel, in which the project does not find the library imported."""
    if name == "project":
        monkeypatch.delitem(sys.modules, "bivcs_lib")
    with np.errstate():  # The notebooks change it.
        yield {}


TASKS = [(name, task) for name in PATHS for task in graded(solved(name))]


def test_there_is_a_copy_of_each_and_no_other():
    assert len(PATHS) == 5 and {path.stem for path in STUDENTS.glob("*.ipynb")} == set(PATHS)


@pytest.mark.parametrize("name", PATHS)
def test_the_copy_is_up_to_date(name):
    assert blank(name) == tool.student_copy(PATHS[name]).cells, "run `make assignments`"


@pytest.mark.parametrize("name", PATHS)
def test_the_copy_gives_nothing_away(name):
    secrets = []
    for cell in solved(name):
        written = cell.cell_type == "markdown" and role(cell).get("solution")
        secrets += [cell.source] if written else SECRET.findall(cell.source)
    # Short lines, such as `return p`, also occur innocently.
    lines = {line.strip() for line in "\n".join(secrets).splitlines() if len(line.strip()) > 35}
    published = "\n".join(cell.source for cell in blank(name))
    assert lines and [line for line in lines if line in published] == []
    assert "###" not in published and not any(cell.get("outputs") for cell in blank(name))


@pytest.mark.parametrize("name", PATHS)
def test_the_points_add_up(name):
    text = "\n".join(cell.source for cell in blank(name))
    points = [role(cell)["points"] for cell in blank(name) if role(cell).get("grade")]
    assert [int(stated) for stated in re.findall(r"\((\d+) points\)", text)] == points
    assert f"**Worth** {sum(points)} points" in text
    index = (STUDENTS / "index.md").read_text("utf-8")
    assert re.search(rf"\({name}\.ipynb\).* {sum(points)} \|$", index, re.M)


@pytest.mark.parametrize("name", PATHS)
def test_the_solved_notebook_passes_in_an_empty_folder(name, kernel, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", plt.close)
    exec("\n".join(cell.source for cell in solved(name) if cell.cell_type == "code"), kernel)
    printed, warned = capsys.readouterr()
    assert printed.count("These tests pass.") == len(graded(solved(name))) and not warned


@pytest.mark.slow
def test_nbgrader_gives_full_marks_while_the_solver_is_compiled(tmp_path, monkeypatch):
    """As on a lecturer's first run: nothing is cached, and nothing has silenced the library."""
    from nbgrader.preprocessors import Execute
    from nbgrader.utils import determine_grade

    monkeypatch.delenv("BIVCS_QUIET")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    notebook = nbformat.read(PATHS["4_real_data"], as_version=4)
    tests = [
        cell for cell in notebook.cells if cell.cell_type == "code" and role(cell).get("grade")
    ]
    # A student's answer may try a large sample, wherever the solved one does.
    tests[0].source += "\nbivcs.mle(bivcs.simulation.linear().sample(20_000, rng=0));"
    Execute(timeout=300).preprocess(notebook, {"metadata": {"path": str(tmp_path)}})
    assert any("compiling" in each.get("text", "") for cell in tests for each in cell.outputs)
    assert [determine_grade(cell)[0] for cell in tests] == [role(cell)["points"] for cell in tests]


@pytest.mark.slow
def test_a_renamed_file_is_marked_and_only_a_new_one_loses_its_marks(tmp_path):
    from mark import mark
    from nbgrader.api import Gradebook

    def score(for_words=None):
        with Gradebook(f"sqlite:///{course / 'gradebook.db'}", "bivcs") as gradebook:
            notebook = gradebook.find_submission_notebook(name, name, "ada")
            if for_words:
                written = next(grade for grade in notebook.grades if grade.cell_type == "markdown")
                written.manual_score = for_words
                gradebook.db.commit()
            return notebook.score

    name, course = "2_certificate", shutil.copytree(tool.LECTURER, tmp_path / "course")
    (folder := course / "submitted" / "ada" / name).mkdir(parents=True)
    shutil.copy(STUDENTS / f"{name}.ipynb", folder)
    mark(course, name)
    assert score() == 0 and score(for_words=1) == 1
    mark(course, name)
    assert score() == 1

    shutil.copy(PATHS[name], folder / f"{name} (1).ipynb")
    (other := course / "submitted" / "bob" / name).mkdir(parents=True)
    shutil.copy(PATHS["3_plug_in"], other)
    with pytest.raises(SystemExit, match=r"ada: .* exactly one notebook.*\nbob: .* lacks most"):
        mark(course, name)
    shutil.rmtree(other)
    (folder / f"{name}.ipynb").unlink()
    mark(course, name)
    points = sum(role(cell).get("points", 0) for cell in solved(name) if cell.cell_type == "code")
    assert score() == pd.read_csv(course / "grades.csv").score.item() == points


@pytest.mark.parametrize(("name", "task"), TASKS)
def test_a_blank_answer_fails(name, task, kernel):
    exec(definitions(blank(name)), kernel)
    with pytest.raises(NotImplementedError):
        exec(graded(blank(name))[task], kernel)


def repeating(function):
    """Return a function that is right the first time, and gives that answer ever after."""
    answers = []

    def constant(*arguments, **options):
        answers.append(answers[0] if answers else function(*arguments, **options))
        return answers[0]

    return constant


@pytest.mark.parametrize(("name", "task"), TASKS)
def test_constants_fail(name, task, kernel):
    exec(definitions(solved(name)), kernel)
    (answer,) = (cell for cell in solved(name) if role(cell).get("grade_id") == task)
    for function in re.findall(r"^def (\w+)", answer.source, re.M):
        kernel[function] = repeating(kernel[function])
    with pytest.raises(AssertionError):
        exec(graded(solved(name))[task], kernel)


# For each task: some right code, a student's version of it, and part of the hint that must follow.
MISTAKES = {
    "tally": [
        ("np.bincount(which, weights=delta)", "np.bincount(which[delta == 1])", "are none"),
        ("return times,", "return times[::-1],", "increasing order"),
    ],
    "log_likelihood": [
        ("np.where(v > 0, v * np.log(y), 0)", "v * np.log(y)", "0 log 0"),
        ("heads + tails", "heads", "positive or negative"),
        ("return np.sum(heads", "np.sum(heads", "end with `return`"),
    ],
    "pool": [
        ("while pools and", "if pools and", "look back again"),
        ("[f, v, np.ones(len(f))]", "[f / f, v / f, f / f]", "all its positives"),
    ],
    "judge": [
        ("v - f * y", "v - y", "once for each child"),
        ("> 1e-9, True)", "> 1e-9, False)", "last time too"),
        ("S[must_touch]", "S", "inside a pool"),
        ("append=1).min() < -1e-9", "append=1).min() < 0", "rounding"),
    ],
    "corrected": [
        ("np.minimum(pool(f, v) / sensitivity, 1)", "pool(f, v) / sensitivity", "between 0 and 1"),
        ("1 - clean ** (1 / g)", "(1 - clean) / g", "each child"),
    ],
    "unbeaten": [
        ("np.unique(H, axis=1)", "H", "keep exactly one"),
        ("within.sum(axis=1) == 1", "distinct.sum(0) == H.sum(0).max()", "larger sum"),
        ("== 1]\n", "== 1].T\n", r"Expected the shape \(2, 1\), but got \(1, 2\)"),
    ],
    "bracket": [
        ("@ H / f.sum()", "@ H / len(f)", "n is the sum"),
        ("reached + f.sum() *", "reached +", "n times as wide"),
        ("process(H, f, p).max()", "process(H, f, p)[p > 0].max()", "without mass"),
    ],
    "em": [
        ("p = p * factors", "p *= factors", "unchanged"),
        ("f.sum() * (factors.max() - 1)", "factors.max() - 1", "n times the gap"),
    ],
    "vertex_step": [
        ("(1 - share) * p +", "p +", "Shrink all"),
        ("-f @ np.log(H @ moved(e))", "-np.log(H @ moved(e)).sum()", "using the counts"),
        ("lambda e: -f @", "lambda e: f @", "must be given -ℓ"),
    ],
    "mass_range": [
        ("np.vstack([H, np.ones(len(p))])", "H", "add up to 1"),
        ("-linprog(-1.0", "linprog(1.0", "change the sign"),
        ("-linprog(-1.0", "linprog(-1.0", "change the sign"),
        ("-linprog(-1.0", "-linprog(1.0", "change the sign"),
    ],
    "sample": [
        ("1 / frailty", "frailty", "1 over the rate"),
        ("exponential(size=n)", "exponential(size=(2, n))", "share one frailty"),
        ("rng.uniform(0, 2", "np.random.uniform(0, 2", "no generator but"),
    ],
    "survival": [
        ("(delta1[near] == 0) & (delta2[near] == 0)", "1 - (delta1 * delta2)[near]", "both ind"),
        ("np.maximum(abs(T - t), abs(U - u))", "np.hypot(T - t, U - u)", "is a square"),
        ("else np.nan", "else 0", "empty window"),
    ],
    "predicted": [
        ("(n * h**2)", "(4 * n * h**2)", "What is g"),
        ("2 / 3 * S**3", "1 / 3 * S**3", "Both second derivatives"),
        ("(2 * bias_at_1**2)", "bias_at_1**2", "Minimise"),
    ],
    "study": [
        ("survival(*drawn,", "survival(*draw(n, rng),", "one sample for each"),
        ("= draw(n, rng)", "= draw(n, np.random.default_rng(0))", "reseed"),
    ],
    "mean_and_se": [
        ("kept.std(ddof=1)", "kept.std()", "ddof=1"),
        ("np.sqrt(len(kept))", "np.sqrt(len(values))", "nan counts neither"),
        ("errors**2 - others**2", "(errors - others) ** 2", "Square each"),
    ],
    "ends": [
        ("results == 0]", "results != 1]", "lost sample"),
        ("default=-np.inf", "default=0", "precede the first"),
        ("first_positive < last_negative", "False", "raise a ValueError"),
    ],
    "effect_of_water": [
        ('children[["piped", "crowded"]]', 'children[["piped"]]', "What else differs"),
        (", clusters=children.village", "", "village are alike"),
    ],
    "share_infected": [
        ("children[(children.crowded == 0) & (children.piped == 0)]", "children", "right villages"),
        ("bivcs.smle(bivcs.mle(intervals))", "bivcs.mle(intervals)", "jumps"),
        ("bivcs.mle(intervals))", "bivcs.mle(intervals), bandwidth=10)", "too flat"),
    ],
    "observe": [("happened, -np.inf, time", "happened, 0, time", "means")],
    "places": [
        ("[t, np.inf]", "[np.inf]", "or t"),
        ("lower < points", "lower <= points", "not its left"),
    ],
    "certify": [
        ("f @ np.log(P), np", "np.log(P).sum(), np", "use the counts"),
        ("p.min() < 0 or ", "", "no distribution"),
    ],
    "maximise": [
        ("D.max() - 1 <= 1e-8", "D.max() - 1 <= (1e-8 if len(f) < 9 else 0.05)", "Stop on the gap"),
        ("A * (f @ A), axis=1)] = 1", "A * (f @ A), axis=1)] = 1; f = f / f", "f_i times"),
    ],
    "priced": [
        ("f) / cost", "f)", "back into mass"),
        ("maximise(H / cost", "maximise(H", "favour the cheap"),
        ("bought / bought.sum()", "bought", "Scale the masses"),
    ],
    "outer_bound": [
        ("(statistic - c)", "(c - statistic)", "signs"),
        ("/ (2 * n)", "/ n", "factor 2n"),
    ],
    "interval": [
        ("lost = 2 * (best", "lost = (best", "twice the loss"),
        ("outer_bound(p @ in_quadrant, lost,", "outer_bound(p @ in_quadrant, 0,", "coin"),
    ],
    "experiment": [
        ("T if one_visit else U", "U", "U equals T"),
        ("= rng.random((4, n))", "= np.random.default_rng(0).random((4, n))", "new subjects"),
    ],
}


@pytest.mark.parametrize(("name", "task"), TASKS)
def test_typical_mistakes_get_their_hints_from_the_visible_tests(name, task, kernel):
    code = definitions(solved(name))
    for right, wrong, hint in MISTAKES[task]:
        assert code.count(right) == 1, right
        exec(code.replace(right, wrong), kernel)
        with pytest.raises(AssertionError, match=hint):
            exec(graded(blank(name))[task], kernel)


WITH_THE_LIBRARY = """
def interval(rectangles, f, t, u, c=3.84):
    import bivcs_lib as bivcs

    fit = bivcs.mle(bivcs.Observations.from_intervals(*rectangles.T, counts=f))
    return bivcs.likelihood_interval(fit, t, u, critical_value=c)
"""


@pytest.mark.parametrize("name", ["project"])
def test_the_project_cannot_be_left_to_the_library(name, kernel):
    exec(definitions(solved(name)) + WITH_THE_LIBRARY, kernel)
    with pytest.raises(AssertionError, match="Do without bivcs_lib"):
        exec(graded(solved(name))["interval"], kernel)


@pytest.mark.parametrize(("t", "u"), [(0.5, 0.7), (0.15, 0.2), (np.inf, 0.5), (2, 2)])
def test_the_project_agrees_with_the_library(t, u):
    data, project = bivcs.simulation.linear().sample(25, rng=1), {}
    with np.errstate():
        exec(definitions(solved("project")), project)
        ours = project["interval"](*project["observe"](*data.to_current_status()), t, u)
    theirs = bivcs.likelihood_interval(bivcs.mle(data), t, u, critical_value=3.84)
    assert ours == pytest.approx(tuple(theirs), abs=0.001)

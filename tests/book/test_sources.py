"""The pages' Markdown, as JupyterLab shows it: plain, numbered in order, with links that work."""

import re
from collections import Counter
from functools import cache
from itertools import chain

import nbformat
import pytest
from contents import BOOK, SOURCES
from plain_markdown import AIMS, KINDS, OPTION, QUESTION, SITE_ONLY, convert_cells, convert_text
from pybtex.database import parse_file

ENTRIES = parse_file(BOOK / "references.bib").entries
CHAPTERS = sorted(BOOK.glob("chapters/*.ipynb"))
SLIDES = [BOOK / "slides" / f"{name}.html" for name in ["index", *(c.stem for c in CHAPTERS)]]
NUMBERED = rf"({KINDS}|Exercise)[ -](\d+\.\d+)"


@cache
def markdown(path):
    if path.suffix == ".md":
        return path.read_text("utf-8")
    cells = nbformat.read(path, as_version=4).cells
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def links(path):
    prose = re.sub(r"\$\$.*?\$\$|\$.*?\$", "", markdown(path), flags=re.S)
    return re.findall(r"\[([^\[\]]+)\]\(([^\s()#]*)#?([^\s()]*)\)", prose)


@pytest.fixture(params=SOURCES, ids=lambda path: path.stem)
def path(request):
    return request.param


def test_there_is_no_markup_that_only_sphinx_reads(path):
    text = SITE_ONLY.sub("", markdown(path))
    assert re.findall(r"\{[\w:-]+\}`|```\{|^:::|^\(\S+\)=|\$\$ \(", text, re.M) == []


def test_numbers_run_in_order_as_on_the_site(path):
    text, seen = markdown(path), Counter()
    equations = [("equation", number) for number in re.findall(r"\\tag\{(.*?)\}", text)]
    for kind, number in re.findall(rf"^#+ {NUMBERED}", text, re.M) + equations:
        seen[kind] += 1
        assert number == f"{int(path.name[:2])}.{seen[kind]}", kind


def test_links_lead_to_what_they_name(path):
    for text, file, anchor in links(path):
        target = (path.parent / file).resolve() if file else path
        assert target in SOURCES + SLIDES, file
        if target.stem == "bibliography" and anchor:
            entry = ENTRIES[anchor]
            names = [" ".join(p.prelast_names + p.last_names) for p in entry.persons["author"]]
            who = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
            assert text in (f"{who} ({entry.fields['year']})", f"{who}, {entry.fields['year']}")
        elif anchor:
            headings = re.findall(r"^#+ (.*)", markdown(target), re.M)
            assert anchor in [heading.replace(" ", "-") for heading in headings]
        if numbered := re.match(NUMBERED, anchor):
            assert text in (" ".join(numbered.groups()), numbered[2])
        if chapter := re.match(r"[Cc]hapter (\d+)", text):
            assert int(chapter[1]) == int(target.name[:2])


def test_every_reference_is_cited():
    assert set(ENTRIES) <= {anchor for path in SOURCES for _, _, anchor in links(path)}


def test_the_lecturers_page_has_every_exercise():
    exercises = [
        n for path in SOURCES for n in re.findall(r"### Exercise ([\d.]+)", markdown(path))
    ]
    listed = links(BOOK / "appendix" / "lecturers.md")
    assert sorted(exercises) == sorted(text for text, _, to in listed if to.startswith("Exercise"))


def test_only_an_equation_number_in_prose_becomes_a_reference():
    text = "By (3.1), $f(3.1)$ and `f(3.1)` are small (0.5)."
    assert convert_text(text, frozenset(["3.1"])) == text.replace("By (3.1)", "By {eq}`3-1`")


def test_a_solution_runs_to_the_next_heading():
    sources = ["### Exercise 1.1: A\n\nWhy?", "#### Solution", "So.", "# comment", "## More"]
    cells = [{"cell_type": "code" if "comment" in s else "markdown", "source": s} for s in sources]
    first_lines = [cell["source"].splitlines()[0].strip("`") for cell in convert_cells(cells)]
    assert first_lines == [
        "{exercise} A",
        "{solution-start} exercise-1-1-a",
        "So.",
        "# comment",
        "{solution-end}",
        "## More",
    ]


@pytest.fixture(params=CHAPTERS, ids=lambda path: path.stem)
def chapter(request):
    return request.param


def cells_like(pattern, chapter):
    cells = nbformat.read(chapter, as_version=4).cells
    return [cell.source for cell in cells if pattern.match(cell.source)]


def test_each_chapter_has_three_aims_before_its_first_section(chapter):
    (aims,) = cells_like(AIMS, chapter)
    assert len(re.findall(r"^- ", aims, re.M)) == 3
    assert aims in markdown(chapter).partition("\n## ")[0]


def test_each_chapter_has_questions_with_one_right_option(chapter):
    questions = cells_like(QUESTION, chapter)
    assert 3 <= len(questions) <= 5
    for k, question in enumerate(questions, 1):
        assert question.startswith(f"**Question {int(chapter.name[:2])}.{k}.**")
        verdicts = [verdict for _, _, verdict in OPTION.findall(question)]
        assert len(verdicts) == question.count("<details>") >= 3
        assert verdicts.count("Yes") == 1
        # A formula would be a Tab stop within the button, and screen readers garble it there.
        assert not any("$" in text for text, _, _ in OPTION.findall(question))


def test_no_simple_rule_finds_the_right_options():
    asked = [[OPTION.findall(each) for each in cells_like(QUESTION, c)] for c in CHAPTERS]
    places = [[[v for _, _, v in options].index("Yes") for options in each] for each in asked]
    assert all(len(set(each)) > 1 for each in places), "always in the same place in a chapter"
    assert sum(len(set(each[:3])) == 3 for each in places) <= len(CHAPTERS) / 3
    wins = Counter(place for each in places for place in each)
    for options in chain(*asked):
        ranked = sorted(options, key=lambda option: len(re.sub("<.*?>", "", option[0])))
        wins.update(shortest=ranked[0][2] == "Yes", longest=ranked[-1][2] == "Yes")
    assert max(wins.values()) <= 0.4 * sum(map(len, asked)), wins


def test_each_chapter_names_the_modules_that_it_explains(chapter):
    (line,) = re.findall(r"^\*\*In the library\.\*\*.*", markdown(chapter), re.M)
    modules = re.findall(r"`([\w/]+\.py)`", line)
    assert 2 <= len(modules) <= 3
    assert all((BOOK.parent / "bivcs_lib" / module).is_file() for module in modules)

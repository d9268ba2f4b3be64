"""A page printed from the browser, and the PDF, made here from three pages of the book."""

import io
import re
from collections import Counter

import nbformat
import pytest
from browsing import SITE, open_page
from bs4 import BeautifulSoup
from contents import BOOK
from manuscript import read_book
from pdf import write_pdf
from pypdf import PdfReader

CHAPTER = "chapters/01_one_event"
CELLS = nbformat.read(BOOK / f"{CHAPTER}.ipynb", as_version=4).cells
PROSE = "\n".join(cell.source for cell in CELLS if cell.cell_type == "markdown")
CUT_OFF = """() => [...document.querySelectorAll("article :is(pre span, table, img, mjx-math)")]
    .filter(e => e.checkVisibility() && e.getBoundingClientRect().right
        > e.closest("article").getBoundingClientRect().right + 1)
    .map(e => e.textContent.slice(0, 60))"""


def letters(text):
    """Text as it can be compared, whatever its line breaks and ligatures."""
    return re.sub(r"\s", "", text.replace("ﬁ", "fi").replace("ﬂ", "fl").replace("ﬀ", "ff"))


def phrase(element):
    """Return the longest run of plain words in an element of the site."""
    prose = [text for text in element.strings if not text.find_parent(class_="math")]
    return letters(max(re.findall(r"[a-zA-Z ]*", "|".join(prose)), key=len))


def built(page):
    return BeautifulSoup((SITE / f"{page}.html").read_text("utf-8"), "html.parser").article


def commonest_ink(sheet):
    inks, ink = Counter(), None
    for operands, operator in sheet.get_contents().operations:
        ink = tuple(operands) if operator == b"rg" else ink
        inks[ink] += operator in (b"Tj", b"TJ")
    return inks.most_common(1)[0][0]


def test_a_dark_page_prints_in_black_with_only_what_the_reader_has_opened(browser):
    with open_page(browser, SITE.as_uri(), f"/{CHAPTER}.html", width=1300) as page:
        page.locator("html").evaluate("html => html.dataset.mode = html.dataset.theme = 'dark'")
        for kind in ".solution", ".option":
            page.locator(kind).first.evaluate("details => details.open = true")
        sheets = PdfReader(io.BytesIO(page.pdf(format="A4"))).pages
        assert page.locator("html").get_attribute("data-theme") == "dark"
    assert max(commonest_ink(sheets[0])) < 0.3
    text, article = letters("".join(sheet.extract_text() for sheet in sheets)), built(CHAPTER)
    for selector in ".solution > section > p:first-child", ".option > p":
        opened, *closed = article.select(selector)
        assert phrase(opened) in text
        # A few words of a closed one may also stand in the chapter's own text.
        once = [each for each in closed if letters(article.text).count(phrase(each)) == 1]
        assert once and [each for each in once if phrase(each) in text] == []


def test_paper_cuts_off_no_code_or_table(browser):
    with open_page(browser, SITE.as_uri(), "/chapters/12_association.html", width=640) as page:
        page.locator("article details").evaluate_all("all => all.forEach(e => e.open = true)")
        page.emulate_media(media="print")
        assert page.evaluate(CUT_OFF) == []


@pytest.fixture(scope="module")
def book(browser, tmp_path_factory):
    output = tmp_path_factory.mktemp("pdf") / "book.pdf"
    write_pdf(browser, SITE, ["intro", CHAPTER, "appendix/lecturers"], output)
    return PdfReader(output)


@pytest.fixture(scope="module")
def texts(book):
    return [letters(sheet.extract_text()) for sheet in book.pages]


def number_of(texts, text):
    """Return the number of the first page after the contents that has this text."""
    return next(k for k, page in enumerate(texts, 1) if k > 2 and letters(text) in page)


def bookmarks(outline):
    for item in outline:
        yield from bookmarks(item) if isinstance(item, list) else [item]


def test_the_contents_and_the_bookmarks_give_true_pages(book, texts):
    marks = {
        mark.title: book.get_destination_page_number(mark) + 1 for mark in bookmarks(book.outline)
    }
    for title in "Introduction", "For lecturers", "Solutions to the exercises":
        # The text of a page starts with its number and its running head.
        assert texts[marks[title] - 1].startswith(letters(f"{marks[title]}{title}{title}"))
        assert letters(f"{title}{marks[title]}") in texts[1]
    for title in re.findall(r"^## (?!Read on)([\w ,?]+)$", PROSE, re.M):
        assert letters(title) in texts[marks[title] - 1]
        assert letters(f"{title}{marks[title]}") in texts[1]
    assert all(text.startswith(str(k)) for k, text in enumerate(texts[1:], 2))


def test_each_exercise_gives_the_page_of_its_solution_at_the_back(texts):
    back = number_of(texts, "Solutions to the exercises")
    exercises = re.findall(r"### (Exercise [\d.]+): (.*)", PROSE)
    for (name, title), solution in zip(exercises, built(CHAPTER).select(".solution"), strict=True):
        number = number_of(texts, f"Solution to {name}")
        assert back <= number <= number_of(texts, phrase(solution.section.p))
        assert letters(f"Solution, p. {number}") in texts[number_of(texts, f"{name} ({title})") - 1]


def test_the_options_are_printed_and_their_reasons_are_at_the_back(texts):
    back = number_of(texts, "Answers to the questions")
    questions = [cell.source for cell in CELLS if cell.source.startswith("**Question")]
    for source, question in zip(questions, built(CHAPTER).select(".question"), strict=True):
        right = "abcde"[re.findall(r"\*\*(Yes|No)\.\*\*", source).index("Yes")]
        name = question.strong.text
        answered = number_of(texts, f"{name} The answer is ({right}).")
        assert number_of(texts, name) < back <= answered
        for option in question.select(".option"):
            assert phrase(option.summary) in texts[number_of(texts, name) - 1]
            assert phrase(option.select_one("summary + p")) in texts[answered - 1]


def test_a_figure_shares_its_page_with_its_caption_and_its_sliders_values(book, texts):
    for caption in built(CHAPTER).select(".figure-caption"):
        number = number_of(texts, phrase(caption))
        assert book.pages[number - 1].images
        for label in caption.find_previous_sibling().select(".sliders label"):
            assert letters(" = ".join(label.stripped_strings)) in texts[number - 1]


def test_folded_code_is_left_out(texts):
    code = [cell for cell in CELLS if cell.cell_type == "code"]
    folded = ["hide-input" in cell.metadata.get("tags", []) for cell in code]
    printed = [letters(cell.source)[:90] in "".join(texts) for cell in code]
    assert any(folded) and any(printed)
    assert not any(each and shown for each, shown in zip(folded, printed, strict=True))


def test_a_folded_table_is_printed_without_its_code():
    chapter, *_ = read_book(SITE, ["chapters/09_cmv_and_mac"])
    assert 87 in [len(table.select("tbody tr")) for table in chapter.body.select("table")]
    assert "option_context" not in chapter.body.text


def test_links_stay_within_the_book_or_go_to_the_web(book):
    links = [link.get_object() for sheet in book.pages for link in sheet.get("/Annots", [])]
    inside = {link["/Dest"] for link in links if "/Dest" in link}
    assert inside and inside <= set(book.named_destinations)
    assert all(link["/A"]["/URI"].startswith("http") for link in links if "/Dest" not in link)


def test_a_faulty_page_is_not_printed(browser, tmp_path):
    (tmp_path / "_static").symlink_to(SITE / "_static")
    (tmp_path / "page.html").write_text(
        r"""<article class="bd-article"><h1>Faults</h1><span class="math">\(\nosuchmacro\)</span>
        <img src="absent.png" alt="Absent"><a href="#nowhere">Dangling</a>
        <div class="exercise">Unsolved</div><table width="2000"><tr><td>Wide</table></article>"""
    )
    with pytest.raises(ValueError, match="cannot be printed") as error:
        write_pdf(browser, tmp_path, ["page"], tmp_path / "book.pdf")
    for fault in "raw formula", "missing picture", "link to nothing", "no solution", "wider than":
        assert fault in str(error.value)
    assert not (tmp_path / "book.pdf").exists()

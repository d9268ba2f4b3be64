"""Join the built pages into one document, with the contents first and the solutions last.

A link that needs a page number gets an empty element, whose ``data-page-of`` names the target.
``pdf.py`` fills those in, once it has seen where the pages break.
"""

import copy
import itertools
import json
import re
from dataclasses import dataclass
from html import escape
from pathlib import Path
from string import Template, ascii_lowercase
from urllib.parse import unquote, urlsplit

import matplotlib
import yaml
from bs4 import BeautifulSoup, Tag
from contents import BOOK

TEMPLATE = Path(__file__).with_name("manuscript.html")
SCREEN_ONLY = ".headerlink, .toctree-wrapper, details.hide, .sliders script, .noprint"


@dataclass
class Chapter:
    """What starts on a new page: a page of the site, or the answers, or the solutions."""

    key: str
    part: str
    body: Tag

    @property
    def heading(self) -> Tag:
        """The chapter's own heading."""
        return self.body.select("h1")[0]

    @property
    def sections(self) -> list[Tag]:
        """The headings of its sections."""
        return list(self.body.select("h2"))


def plain(heading: Tag) -> str:
    """Return a heading's text, for places that cannot typeset a formula."""
    return " ".join(re.sub(r"\\[()]|[\\{}]", "", heading.get_text()).split())


def read_book(site: Path, pages: list[str]) -> list[Chapter]:
    """Return these pages of the site as chapters, and then their answers and solutions."""
    keys = {site / f"{page}.html": page.replace("/", "-") for page in pages}
    chapters = [_read_page(file, keys) for file in keys]
    back = [
        _gather(chapters, "answers", "Answers to the questions", ".question"),
        _gather(chapters, "solutions", "Solutions to the exercises", ".solution"),
    ]
    return chapters + [chapter for chapter in back if chapter.sections]


def manuscript(site: Path, chapters: list[Chapter]) -> str:
    """Return the whole book as one page of HTML."""
    config = yaml.safe_load((BOOK / "_config.yml").read_text("utf-8"))
    return Template(TEMPLATE.read_text("utf-8")).substitute(
        title=escape(config["title"]),
        author=escape(config["author"]),
        year=config["copyright"],
        cover=chapters[0].body.select("img")[0],
        static=(site / "_static").as_uri(),
        tools=TEMPLATE.parent.as_uri(),
        fonts=Path(matplotlib.get_data_path(), "fonts", "ttf").as_uri(),
        running_heads="\n".join(map(_running_head, chapters)),
        contents=_contents(chapters),
        chapters="\n".join(str(chapter.body) for chapter in chapters),
    )


def _tag(html: str) -> Tag:
    return BeautifulSoup(html, "html.parser").select("*")[0]


def _page_of(target: object) -> str:
    return f'<span data-page-of="{target}"></span>'


def _read_page(file: Path, keys: dict[Path, str]) -> Chapter:
    page, key = BeautifulSoup(file.read_text("utf-8"), "html.parser"), keys[file]
    caption = page.select_one(".bd-docs-nav .caption:has(+ ul.current)")
    body = page.select("article.bd-article")[0].extract()
    for results in body.select("details.hide .cell_output"):  # Only code stays folded away.
        fold = results.find_parents("details", class_="hide")[-1]
        fold.insert_after(results.extract())
    for element in body.select(SCREEN_ONLY):
        element.extract()
    for element in body.select("[id]:not(.playground *)"):
        element["id"] = f"{key}--{element['id']}"
    for image in body.select("img:not([src^='data:'])"):
        image["src"] = (file.parent / str(image["src"])).resolve().as_uri()
    for link in body.select("a[href]"):
        _relink(link, file, keys)
    for k, heading in enumerate(body.select("h2")):
        heading["id"] = f"{key}-section-{k}"
    body["style"] = f"page: {key}"
    chapter = Chapter(key, caption.get_text() if caption else "", body)
    chapter.heading["id"] = key
    if caption is None:  # The front page bears the title of the book.
        chapter.heading.string = "Introduction"
    return chapter


def _relink(link: Tag, file: Path, keys: dict[Path, str]) -> None:
    """Point a link into the one document, or make it plain text if its target is not there."""
    url = urlsplit(str(link["href"]))
    if url.scheme:
        return
    other = (file.parent / unquote(url.path)).resolve() if url.path else file
    if other not in keys:
        link.unwrap()
        return
    target = f"{keys[other]}--{unquote(url.fragment)}" if url.fragment else keys[other]
    link["href"] = f"#{target}"
    # Chapters and theorems can be found by their numbers, but an appendix has none.
    to_appendix = other != file and other.parent.name == "appendix"
    if to_appendix and not (link.code or link.find_parent(class_="bibtex-citation")):
        link.insert_after(_tag(f'<span class="see"> (p.&nbsp;{_page_of(target)})</span>'))


def _gather(chapters: list[Chapter], key: str, title: str, selector: str) -> Chapter:
    """Take the answers or the solutions out of the chapters, and make a chapter of them."""
    take = _take_answer if selector == ".question" else _take_solution
    body = _tag(f'<article class="{key}" style="page: {key}"><h1 id="{key}">{title}</h1></article>')
    for chapter in chapters:
        if found := chapter.body.select(selector):
            heading = copy.copy(chapter.heading)
            heading.name, heading["id"] = "h2", f"{key}-{chapter.key}"
            body.append(heading)
            body.extend([take(each, f"{key}-{chapter.key}-{k}") for k, each in enumerate(found)])
    return Chapter(key, "Answers and solutions", body)


def _take_answer(question: Tag, target: str) -> Tag:
    """Leave a question with its options lettered, and return the reasons."""
    options = question.select(".option")
    right = ascii_lowercase[options.index(question.select(".option.yes")[0])]
    question["id"] = f"{target}-question"
    name = f'<a href="#{target}-question">{question.select("strong")[0]}</a>'
    answer = _tag(f'<div class="answer" id="{target}"><p>{name} The answer is ({right}).</p></div>')
    choices, reasons = _tag("<ol></ol>"), _tag("<ol></ol>")
    for option in options:
        choice, reason = option.select("summary")[0].extract(), option.extract()
        for item, items in (choice, choices), (reason, reasons):
            item.name, item.attrs = "li", {}
            items.append(item)
    question.insert(0, _pointer("Answer", target))
    question.append(choices)
    answer.append(reasons)
    return answer


def _take_solution(solution: Tag, target: str) -> Tag:
    """Leave a pointer in the exercise, and return its solution."""
    exercise = solution.find_all_previous(class_="exercise", limit=1)[0]
    exercise.select(".admonition-title")[0].insert(0, _pointer("Solution", target))
    title = solution.select("summary")[0]
    title.name, title.attrs = "a", {"href": f"#{exercise['id']}"}
    title.wrap(_tag(f'<p class="admonition-title" id="{target}"></p>'))
    solution.name = "div"
    return solution.extract()


def _pointer(word: str, target: str) -> Tag:
    return _tag(f'<a class="pointer" href="#{target}">{word}, p.&nbsp;{_page_of(target)}</a>')


def _running_head(chapter: Chapter) -> str:
    text = json.dumps(plain(chapter.heading), ensure_ascii=False)
    return f"@page {chapter.key} {{ @bottom-left {{ content: {text} }} }}"


def _contents(chapters: list[Chapter]) -> str:
    def entry(heading: Tag) -> str:
        text, target = heading.decode_contents(), heading["id"]
        return f'<a href="#{target}"><span>{text}</span>&nbsp;{_page_of(target)}</a>'

    lines = []
    for part, members in itertools.groupby(chapters, lambda chapter: chapter.part):
        lines.append(f"<h2>{escape(part)}</h2>" if part else "")
        for chapter in members:
            sections = "&nbsp;· ".join(map(entry, chapter.sections))
            lines.append(f"<div>{entry(chapter.heading)}<p>{sections}</p></div>")
    return "\n".join(lines)

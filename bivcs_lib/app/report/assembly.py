"""The questions of a report in order, with the answers at the top, and each caution once."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ... import ConvergenceWarning, NotApplicable, Observations, Remark
from ..._support.context import setting
from ..._support.errors import gathered
from ..._support.progress import progress_line, progress_to, tell
from ..._support.remark import caution, say
from ..analysis import Analysis, analyse
from ..settings import Categories, Settings
from .differences import who_earlier
from .each_event import how_fast, how_many
from .page import Answer, Listing, html
from .pairs import always_first, by_cause, how_far_apart, how_long_after, related
from .words import Timeline, listed, where

MOST_SENTENCES = 6


def html_report(
    data: Observations | Mapping[str, Observations],
    *,
    title: str = "Report",
    names: Sequence[str] | None = None,
    time_name: str | None = None,
    time_unit: str | None = None,
    times: ArrayLike | None = None,
    window: ArrayLike | None = None,
    adjust: Sequence[str] = (),
    categories: Categories = "auto",
    bandwidth: ArrayLike | Literal["auto"] = "auto",
    scale: Literal["auto", "linear", "log"] | None = None,
    n_jobs: int | None = None,
    progress: bool | Callable[[str], object] = True,
) -> str:
    """Return the analysis as a web page that needs no other file, as ``bivcs report`` does.

    It opens with at most six sentences for an abstract, and any cautions. Each question then has
    at most one figure and one table: how many have had each event, whether the groups differ, the
    force of infection if the time is an age, the association, and the order if the data settle it.
    If X always comes first, the delay replaces the last two. How the data were read, and the
    methods, are folded.

    Data for which the MLE is inconsistent are coarsened first, all groups on one grid. The same
    data give the same page.

    Parameters
    ----------
    data : Observations, or a mapping from titles to them
        The groups of a mapping are fitted apart, share a figure, and are compared with the first.
        One with fewer than five subjects takes no part in that.
    title : str
    names : sequence of str, optional
        Of the events, such as ``("measles", "mumps")``.
    time_name, time_unit : str, optional
        Such as ``"age"`` and ``"years"``. They are labels, and convert nothing.
    times : array_like, optional
        Up to 20 times for the tables, of which the opening quotes the last. With one inspection
        each, they divide the bands instead.
    window : (start, stop), optional
        Adds the restricted means and their differences between groups, and serves the lead. That
        runs by default from the first inspection, or from 0 if that is near, until fewer than 20
        subjects are left.
    adjust : sequence of str
        Covariates that were read with the data, for which the groups' hazard ratios are adjusted.
        The opening gives their ratios in this order, while it has room. Subjects who lack a value
        are left out of that model, with a note.
    categories : {"auto", "none", "x", "y"}
        The event that is no time, but something like a cause of failure. ``"auto"`` takes one for
        such if it alone has at most four whole values, some exact and none censored.
    bandwidth, scale
        For the smooth curve of a figure with no groups, as for :func:`~bivcs_lib.smle`. The scale
        is by default chosen with an automatic bandwidth, and linear with any other.
    n_jobs : int, optional
        As for :func:`~bivcs_lib.likelihood_interval`.
    progress : bool or callable
        Whether to print a line before each step, and more while it takes over two seconds. A
        function is given those lines instead, on the thread that called.

    Returns
    -------
    str
        Save it with ``Path("report.html").write_text(page, encoding="utf-8")``.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> page = html_report(bivcs.datasets.mice(), adjust=["environment"], progress=False)
    >>> "is germ-free was 2.14 times" in page
    True
    """
    words = {"names": names, "time_name": time_name, "time_unit": time_unit}
    settings = Settings(
        bandwidth=bandwidth,
        scale=scale,
        times=times,
        window=window,
        adjust=[adjust] if isinstance(adjust, str) else adjust,
        categories=categories,
        n_jobs=n_jobs,
        **words,  # type: ignore[arg-type]
    )
    with progress_to(progress):
        return report(analyse(data, settings), title, progress)[0]


def report(
    analysis: Analysis, title: str, progress: bool | Callable[[str], object]
) -> tuple[str, list[str]]:
    """Return the page, and its opening sentences."""
    data, fit, answers = analysis.whole.data, analysis.whole.fit, []
    lines = [Timeline.of(data, axis) for axis in range(data.n_events)]
    questions = list(_questions(analysis, lines))
    warnings: list[Warning] = []
    for k, (name, ask) in enumerate(questions, start=1):
        step = f"[{k}/{len(questions)}] {name}"
        if progress:
            (progress if callable(progress) else tell)(step)
        with progress_line(step), setting(gathered, warnings):
            answers.append(ask())
    remarks = [*analysis.remarks, *(remark for answer in answers for remark in answer.remarks)]
    # The other kinds of warning repeat a remark on the data.
    remarks += [caution("bounds", str(w)) for w in warnings if isinstance(w, ConvergenceWarning)][
        :1
    ]
    remarks += [
        caution("not observed", f"{data.event_names[line.axis]} was not observed in any subject.")
        for line in lines
        if not line.ends.size
    ]
    sentences = [answer.sentence for answer in answers if answer.sentence]
    sentences = [*sentences, *(each for answer in answers for each in answer.more)][:MOST_SENTENCES]
    cautions = _texts(analysis, remarks, "caution")
    page = html(
        title=title,
        sentences=sentences,
        cautions=cautions,
        answers=answers,
        kinds=_kinds(analysis),
        notes=[*_texts(analysis, remarks, "note"), *_on_names(analysis, lines)],
        data=data,
        release=version("bivcs-lib"),
        gap=f"{max(fit.fenchel_gap * data.n_subjects, 1e-9):.0e}",
    )
    return page, sentences


def _questions(
    analysis: Analysis, lines: Sequence[Timeline]
) -> Iterator[tuple[str, Callable[[], Answer]]]:
    """Yield each step. What the user has asked for must apply, and the rest is left out if not."""

    def if_it_applies(ask: Callable[..., Answer], about: object) -> Answer:
        with suppress(NotApplicable):
            return ask(analysis, about)
        return Answer("")

    data, seen = analysis.whole.data, [line for line in lines if line.ends.size]
    has_delay = len(seen) == 2 and analysis.category is None and always_first(data)
    if has_delay:
        yield "the delay", partial(if_it_applies, how_long_after, lines)
    for line in (line for line in seen if line.axis != analysis.category):
        name = data.event_names[line.axis]
        yield f"the shares for {name}", partial(how_many, analysis, line, has_delay)
        if analysis.groups or analysis.whole.settings.adjust:
            yield (
                f"the hazard ratios for {name}",
                partial(who_earlier, analysis, line, has_delay and line.axis == 1),
            )
        if line.is_age:
            yield f"the rates for {name}", partial(if_it_applies, how_fast, line)
    if len(seen) == 2 and analysis.category is not None:
        yield "the shares by kind", partial(by_cause, analysis, lines)
    elif len(seen) == 2 and not has_delay:
        yield "the association", partial(if_it_applies, related, lines)
        yield "the lead", partial(if_it_applies, how_far_apart, lines)


def _texts(analysis: Analysis, remarks: Sequence[Remark], severity: str) -> list[str]:
    """Write each remark once. A kind that only groups have is given for the first of them."""
    known = {remark.kind for remark in remarks}
    own: dict[str, dict[str, Remark]] = {}
    for title, group in analysis.groups.items():
        for remark in [group.too_small] if group.too_small else group.data.remarks:
            if remark.kind not in known and remark.severity == severity:
                own.setdefault(remark.kind, {}).setdefault(title, remark)
    texts = [remark.text for remark in remarks if remark.severity == severity]
    for by_title in own.values():
        first, *others = by_title
        likewise = f"; likewise {listed(others)}" if others else ""
        texts.append(f"{by_title[first].text} ({first}{likewise})")
    return list(dict.fromkeys(texts))


def _kinds(analysis: Analysis) -> Listing:
    """Count the kinds of observation, and the subjects of each group."""
    data, columns = analysis.whole.data, []
    for event in data.events[: data.n_events]:
        has_left, has_right, is_exact = (
            np.isfinite(event.left),
            event.happened,
            event.left == event.right,
        )
        kinds = {
            "by the first inspection": ~has_left & has_right,
            "between two inspections": has_left & has_right & ~is_exact,
            "at a known time": is_exact,
            "after the last, if ever": has_left & ~has_right,
            "(not observed)": ~has_left & ~has_right,
        }
        columns.append([event.name, *(f"{data.counts[kind].sum():,}" for kind in kinds.values())])
    rows = [
        row
        for row in zip(["The event came", *kinds], *columns, strict=True)
        if set(row[1:]) != {"0"}
    ]
    sizes = [
        f"{group.data.n_subjects:,} {where(title)}" for title, group in analysis.groups.items()
    ]
    return Listing(f"Subjects: {'; '.join([f'{data.n_subjects:,} in all', *sizes])}.", rows)


def _on_names(analysis: Analysis, lines: Sequence[Timeline]) -> Iterator[str]:
    """Say which columns each event comes from, and how to give it and its times better names."""
    data = analysis.whole.data
    for name, columns in zip(data.event_names[: data.n_events], data.sources, strict=False):
        yield f"The columns {listed(list(map(repr, columns)))} give {name}."
    if analysis.whole.settings.names is None:
        example = ("measles", "mumps")[: len(lines)]
        yield f"To name the events, set {say('names', example)} or the like."
    if not all(line.unit or line.axis == analysis.category for line in lines):
        yield f"To give the times a unit, set {say('time_unit', 'years')} or the like."

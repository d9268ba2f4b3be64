"""The parts of a report in order, each for every group, with the main results at the top."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Literal, NamedTuple

from numpy.typing import ArrayLike

from ..._support.context import setting
from ..._support.errors import ConvergenceWarning, NotApplicable, gathered
from ..._support.progress import progress_line, progress_to, tell
from ...data.events import inspected_together
from ...data.observations import Observations
from ...estimators.smooth_result import SMLEResult
from ...estimators.smoothed_mle import Scale
from ..analysis import Analyses, Analysis, analyse
from ..settings import Categories, Settings
from .association import ORDER, RELATED, association_card, order_card
from .axes import TimeAxis, time_axis
from .brief import brief_card
from .differences import DIFFER, difference_card
from .each_event import INTRO, RATES, margin_card, rates_card
from .joint import DIAGONAL, ONE_TIME, PLANE, diagonal_card, plane_card
from .methods import methods_section
from .page import Card, Section, Text, html
from .staircases import Staircase
from .subjects import common_remarks, on_names, subjects_card

# Writes a card when it is called, and has this title.
CardPlan = tuple[str, Callable[[], Card]]


class SectionPlan(NamedTuple):
    """A section that is still to be written."""

    title: str
    intro: Sequence[Text]
    rows: Sequence[Sequence[CardPlan]]


class Steps:
    """Tells how far the work has come, and makes a part that fails say why."""

    def __init__(self, total: int, progress: bool | Callable[[str], object]) -> None:
        self.total, self.done, self.progress = total, 0, progress

    def card(self, what: str, title: str, write: Callable[[], Card]) -> Card:
        """Announce the next step, write its card, and put on it any warning of its intervals."""
        self.done += 1
        line = f"[{self.done}/{self.total}] {', '.join(filter(None, (what, title)))}"
        if self.progress:
            (self.progress if callable(self.progress) else tell)(line)
        warnings: list[Warning] = []
        with progress_line(line), setting(gathered, warnings):
            try:
                card = write()
            except NotApplicable as error:
                card = Card([Text(f"This part does not apply: {error}.", "absent")])
        # The other kind of warning repeats a remark on the data.
        messages = dict.fromkeys(str(w) for w in warnings if isinstance(w, ConvergenceWarning))
        cautions = [Text(f"Caution: {message}", "caution") for message in messages]
        return Card([*card.blocks, *cautions], title)


def html_report(
    data: Observations | Mapping[str, Observations],
    *,
    title: str = "Report",
    names: Sequence[str] | None = None,
    time_name: str | None = None,
    time_unit: str | None = None,
    times: ArrayLike | None = None,
    window: ArrayLike | None = None,
    categories: Categories = "auto",
    bandwidth: ArrayLike | Literal["auto"] = "auto",
    scale: Scale | None = None,
    n_jobs: int | None = None,
    progress: bool | Callable[[str], object] = True,
) -> str:
    """Return the whole analysis as a web page that needs no other file, as ``bivcs report`` does.

    It opens with the main results, in sentences that each have an interval, a unit and a sample
    size. Then come the data with every note, each event with its band and median, the comparison of
    groups, the force of infection, the first event and both, the association, the order, and the
    methods. A part that does not apply says why. Data for which the MLE is inconsistent are
    coarsened first, all groups on one grid, and the page says so. The same data give the same page.

    The page shows the first five rows of each group, so mind who may see those.

    Parameters
    ----------
    data : Observations, or a mapping from titles to them
        The groups of a mapping are fitted apart, stand side by side, and are compared with the
        first. One with fewer than five subjects takes no part in that.
    title : str
    names : sequence of str, optional
        Of the events, such as ``("measles", "mumps")``.
    time_name, time_unit : str, optional
        Such as ``"age"`` and ``"years"``. They are labels, and convert nothing.
    times : array_like, optional
        Up to 20 times for the tables. They also divide the bands of the force of infection.
    window : (start, stop), optional
        For restricted means, the lead and the differences between groups. By default it runs from
        the first inspection, or from 0 if that is near, until fewer than 20 subjects are left.
    categories : {"auto", "none", "x", "y"}
        The event that is no time, but something like a cause of failure. ``"auto"`` takes one for
        such if it alone has at most four whole values, some exact and none censored.
    bandwidth, scale
        For the smooth curves, as for :func:`~bivcs_lib.smle`. The scale is by default chosen with
        an automatic bandwidth, and linear with any other.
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
    >>> page = html_report(bivcs.datasets.betensky_finkelstein(), progress=False)
    >>> "In most subjects CMV comes before MAC" in page
    True
    """
    settings = Settings(
        "if needed",
        bandwidth,
        scale,
        names,
        time_name,
        time_unit,
        times,
        window,
        categories,
        n_jobs,
    )
    with progress_to(progress):
        return report(analyse(data, settings), title, progress)


def report(analyses: Analyses, title: str, progress: bool | Callable[[str], object]) -> str:
    """Write the page. The caller's ``working`` block says how each step is coming on."""
    whole, groups = analyses.whole, analyses.groups
    axes = [time_axis(whole, axis) for axis in range(whole.data.n_events)]
    staircases = [{name: Staircase(g, axis) for name, g in groups.items()} for axis in axes]
    of_all = [Staircase(whole, axis) for axis in axes]
    if len(groups) == 1:
        of_all = [each for by_group in staircases for each in by_group.values()]

    parts = [*_parts_on_each(analyses, staircases, axes), *_parts_on_both(analyses, axes)]
    steps = Steps(1 + sum(len(row) for part in parts for row in part.rows), progress)
    brief = steps.card("the main results", "", partial(brief_card, analyses, of_all))
    sections = [
        Section(name, intro, [[steps.card(name.lower(), *plan) for plan in row] for row in rows])
        for name, intro, rows in parts
    ]
    remarks = [*common_remarks(analyses), *common_remarks(analyses, own=True)]
    notes = [*on_names(whole, axes), *(text for text in remarks if text.kind != "caution")]
    subjects = [subjects_card(g.data, axes)._replace(title=name) for name, g in groups.items()]
    opening = [Section("In brief", brief.blocks), Section("The data", notes, [subjects])]
    methods = methods_section([group.fit for group in groups.values()], len(axes))
    return html(title, [*opening, *sections, methods])


def _parts_on_each(
    analyses: Analyses, staircases: Sequence[Mapping[str, Staircase]], axes: Sequence[TimeAxis]
) -> Iterator[SectionPlan]:
    def rows(
        write: Callable[[Staircase], Card], chosen: Sequence[TimeAxis]
    ) -> list[list[CardPlan]]:
        """CardPlan a card for each event and group. Without groups, the events share a row."""
        plans: list[list[CardPlan]] = [
            [
                (": ".join(filter(None, [axis.event, name])), partial(write, staircase))
                for name, staircase in staircases[axis.number].items()
            ]
            for axis in chosen
        ]
        return plans if len(analyses.groups) > 1 else [[row[0] for row in plans]]

    yield SectionPlan("Each event", [Text(INTRO)], rows(_margin_card, axes))
    timed = [axis for axis in axes if not axis.is_category and axis.ends.size]
    if len(analyses.groups) > 1:
        plans: list[CardPlan] = [
            (axis.event, partial(difference_card, analyses, staircases[axis.number], axis))
            for axis in timed
        ]
        yield SectionPlan("Do the groups differ?", [Text(DIFFER)], [plans])
    data = analyses.whole.data
    if once := [axis for axis in timed if data.events[axis.number].inspections is not None]:
        cards = rows(lambda each: rates_card(each.analysis, each.axis), once)
        yield SectionPlan("The force of infection", [Text(RATES)], cards)


def _margin_card(staircase: Staircase) -> Card:
    smooth: SMLEResult | str
    try:
        smooth = staircase.analysis.smooth
    except NotApplicable as error:
        smooth = str(error)
    return margin_card(staircase, smooth)


def _parts_on_both(analyses: Analyses, axes: Sequence[TimeAxis]) -> Iterator[SectionPlan]:
    if len(axes) == 1:
        reason = "The joint distribution, the association and the order need a second event."
        yield SectionPlan("Both events", [Text(reason, "absent")], [])
        return

    def row(write: Callable[[Analysis, Sequence[TimeAxis]], Card]) -> list[CardPlan]:
        return [(name, partial(write, group, axes)) for name, group in analyses.groups.items()]

    if inspected_together(*analyses.whole.data.events):
        yield SectionPlan("Both events", [Text(ONE_TIME), Text(DIAGONAL)], [row(diagonal_card)])
    elif analyses.whole.categories:
        yield SectionPlan("Both events", [Text(PLANE)], [row(plane_card)])
    else:
        rows = [row(diagonal_card), row(plane_card)]
        side_by_side = [rows[0] + rows[1]] if len(analyses.groups) == 1 else rows
        yield SectionPlan("Both events", [Text(DIAGONAL), Text(PLANE)], side_by_side)
    yield SectionPlan(
        "Are they related?", [Text(RELATED)], [row(partial(association_card, analyses))]
    )
    yield SectionPlan("Which comes first?", [Text(ORDER)], [row(order_card)])

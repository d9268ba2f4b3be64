"""The parts of a report in order, each for every group, with its findings gathered at the top."""

import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..._warnings import ConvergenceWarning
from ...data.observations import Observations, may_be_inconsistent, require_observations
from ...estimators.mle import mle_without_warning
from ...estimators.result import MLEResult
from ...estimators.smle import Scale, smle
from ...estimators.smooth_result import SMLEResult
from .association import ORDER, RELATED, association_card, order_card
from .axes import TimeAxis, time_axis
from .joint import joint_card
from .margins import INTRO, comparison_card, margin_card
from .methods import methods_section
from .page import Card, Section, Text, html
from .subjects import as_text, notes, subjects_card

NO_TEST = (
    "The groups are fitted apart. Nothing here tests whether they differ, and bands that overlap "
    "do not show that they are alike."
)


class Steps:
    """Tells how far the work has come, and makes a part that fails say why."""

    def __init__(self, total: int, progress: bool | Callable[[str], object]) -> None:
        self.total, self.done, self.progress = total, 0, progress

    def announce(self, *what: str) -> None:
        """Start the next step."""
        self.done += 1
        line = f"[{self.done}/{self.total}] {', '.join(filter(None, what))}"
        if callable(self.progress):
            self.progress(line)
        elif self.progress:
            print(line, file=sys.stderr, flush=True)

    def card(self, what: str, title: str, write: Callable[[], Card]) -> Card:
        """Write one card, and put on it any warning that its intervals give."""
        self.announce(what, title)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ConvergenceWarning)
            try:
                card = write()
            except ValueError as error:
                card = Card([Text(f"This part does not apply: {error}.", "absent")])
        messages = dict.fromkeys(f"Caution: {each.message}" for each in caught)
        return Card([*card.blocks, *map(as_text, messages)], card.finding, title)


def html_report(
    data: Observations | Mapping[str, Observations],
    *,
    title: str = "Report",
    bandwidth: ArrayLike | Literal["auto"] = "auto",
    scale: Scale | None = None,
    n_jobs: int | None = None,
    progress: bool | Callable[[str], object] = True,
) -> str:
    """Return the whole analysis as a web page that needs no other file, as ``bivcs report`` does.

    It has the data with every caution, the margins with bands, medians and smooth curves, the
    joint distribution where that is identified, the association and the order of the events, and
    the assumptions and methods. A part that does not apply says why. Data for which the MLE is
    inconsistent are coarsened first, and the page says so. The same data give the same page.

    The page shows the first five rows of each group, so mind who may see those.

    Parameters
    ----------
    data : Observations, or a mapping from titles to them
        The groups of a mapping are fitted apart, and stand side by side.
    title : str
    bandwidth, scale
        For the smooth curves, as for :func:`~bivcs_lib.smle`. The scale is by default chosen with
        an automatic bandwidth, and linear with any other.
    n_jobs : int, optional
        As for :func:`~bivcs_lib.likelihood_interval`.
    progress : bool or callable
        Whether to print a line before each step, or a function that takes those lines.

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
    groups = _checked_groups(data)
    whole = _pooled(list(groups.values()))
    axes = [time_axis(whole, axis) for axis in range(whole.n_events)]
    steps = Steps(len(groups) * (6 if whole.n_events == 2 else 2), progress)

    fits, smooths = {}, {}
    for name, group in groups.items():
        steps.announce("the estimate and its smoothing", name)
        fits[name] = mle_without_warning(group)
        if not fits[name].converged:
            raise ValueError(f"the MLE did not converge: its gap is {fits[name].fenchel_gap:.1e}")
        smooths[name] = _smoothed(fits[name], bandwidth, scale)

    alone: list[list[Card]] = []
    for axis in axes:
        alone.append([])
        for name, fit in fits.items():
            write = partial(margin_card, fit, smooths[name], axis, n_jobs)
            card = steps.card(axis.event, name, write)
            alone[-1].append(card._replace(title=f"{axis.event}: {name}" if name else axis.event))
    together = _sections_on_both(fits, axes, steps, n_jobs)

    by_group = zip(*alone, *(row for section in together for row in section.rows), strict=True)
    findings = [
        Card([Text(card.finding) for card in cards if card.finding], title=name)
        for name, cards in zip(groups, by_group, strict=True)
    ]
    remarks = _remarks(groups, axes)
    subjects = [subjects_card(group, axes)._replace(title=name) for name, group in groups.items()]
    sections = [
        Section("In brief", [text for text in remarks if text.kind == "caution"], [findings]),
        Section("The data", [text for text in remarks if text.kind != "caution"], [subjects]),
        _section_on_each(fits, axes, alone),
        *together,
        methods_section(fits.values(), whole.n_events),
    ]
    return html(title, sections)


def _checked_groups(data: Observations | Mapping[str, Observations]) -> dict[str, Observations]:
    groups = dict(data) if isinstance(data, Mapping) else {"": data}
    for group in groups.values():
        require_observations(group)
    if len({group.n_events for group in groups.values()}) != 1:
        raise ValueError("a report needs one group or more, all with the same number of events")
    return {
        str(name): group.coarsen() if may_be_inconsistent(group) else group
        for name, group in groups.items()
    }


def _pooled(groups: Sequence[Observations]) -> Observations:
    counts = np.concatenate([group.counts for group in groups])
    rectangles = np.vstack([group.rectangles for group in groups])
    return replace(groups[0], rectangles=rectangles, counts=counts, rows=np.arange(len(counts)))


def _smoothed(fit: MLEResult, bandwidth: ArrayLike, scale: Scale | None) -> SMLEResult | str:
    """Return the smooth estimate, or why there is none. A bad bandwidth is the caller's error."""
    if not (isinstance(bandwidth, str) and bandwidth == "auto"):
        return smle(fit, bandwidth=bandwidth, spread=True, scale=scale or "linear")
    try:
        return smle(fit, bandwidth="auto", spread=True, scale=scale or "auto")
    except ValueError as error:
        return str(error)


def _remarks(groups: Mapping[str, Observations], axes: Sequence[TimeAxis]) -> list[Text]:
    """Give once what holds for all groups, and name the group otherwise."""
    by_group = {name: notes(group, axes) for name, group in groups.items()}
    found = []
    for name, own in by_group.items():
        for note in own:
            is_common = all(note in others for others in by_group.values())
            found.append(note if is_common else f"{note} ({name})")
    return [as_text(note) for note in dict.fromkeys(found)]


def _section_on_each(
    fits: Mapping[str, MLEResult], axes: Sequence[TimeAxis], cards: Sequence[Sequence[Card]]
) -> Section:
    if len(fits) == 1:
        return Section("Each event", [Text(INTRO)], [[row[0] for row in cards]])
    compared = [comparison_card(fits, axis) for axis in axes if not axis.is_category]
    return Section("Each event", [Text(INTRO), Text(NO_TEST)], [*cards, compared])


def _sections_on_both(
    fits: Mapping[str, MLEResult], axes: Sequence[TimeAxis], steps: Steps, n_jobs: int | None
) -> list[Section]:
    if len(axes) == 1:
        reason = "The joint distribution, the association and the order need a second event."
        return [Section("Both events", [Text(reason, "absent")])]
    parts = [
        ("Both events", [], joint_card),
        ("Are they related?", [Text(RELATED)], association_card),
        ("Which comes first?", [Text(ORDER)], order_card),
    ]
    sections = []
    for title, intro, write in parts:
        what = title.lower().removesuffix("?")
        cards = [
            steps.card(what, name, partial(write, fit, axes, n_jobs)) for name, fit in fits.items()
        ]
        sections.append(Section(title, intro, [cards]))
    return sections

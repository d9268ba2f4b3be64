"""Censored pairs of event times, each held as the rectangle that is known to contain it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import or_
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.arrays import Floats, Immutable, Ints, Labels, by_axis
from .._support.errors import NotApplicable
from .._support.phrases import count_of, interval
from .._support.remark import Remark, caution, note
from .._support.rows import Column
from ..solver.ranks import close_ends
from .checks import as_events, closed_pair, interval_ends, refuse_infinite_times, status_ends
from .design import Design
from .events import MARGINS, Event, Which, combined
from .exact_times import (
    WHY_COARSENED,
    Grid,
    exact_times,
    fixed_ends,
    has_lonely_lines,
    on_cells,
    usual_width,
    width_pair,
)
from .names import names_of
from .on_events import on_events
from .rules import Rules, takes_options
from .traits import (
    COVARIATE,
    DESIGN,
    Traits,
    as_traits,
    check_traits,
    count_drawn,
    grouped,
    nested,
)

_Data = TypeVar("_Data", bound="Observations")


@dataclass(frozen=True, eq=False, repr=False)
class Observations(Immutable):
    """Rectangles known to contain the hidden pairs (X, Y), with the number of subjects in each.

    Make one with :meth:`from_current_status`, :meth:`from_intervals`, :meth:`from_frame`,
    :func:`read_csv` or :func:`read_excel`, which check their input. The plain constructor does not,
    and is not public. Everywhere in the library, a 32-bit float 0.1 is taken to mean 0.1.

    Attributes
    ----------
    rectangles : ndarray, shape (k, 4)
        L1, R1, L2, R2 of each row whose count is positive, in the order given.
    counts : ndarray, shape (k,)
        Subjects per rectangle.
    closed : tuple of two str
        For each coordinate, ``"right"`` for (L, R] or ``"both"`` for [L, R].
    rows : ndarray, shape (k,)
        Each rectangle's position in the input, which rows with count 0 make differ from its
        position here.
    event_names, time_names : tuple of two str
        What summaries, tables and figures call the two events and their time axes. They come from
        a table's own column names, if it has such.
    n_events : {2, 1}
        With 1, every interval for Y is (−∞, ∞), and summaries, tables and figures leave Y out.
    """

    rectangles: Floats
    counts: Ints
    closed: tuple[str, str]
    rows: Ints
    event_names: tuple[str, str] = ("X", "Y")
    time_names: tuple[str, str] = ("t", "u")
    n_events: int = 2
    _noted: tuple[Remark, ...] = ()
    _traits: Traits = field(default_factory=dict)
    #: The number of clusters in each stratum of the whole survey, of which these rows may be part.
    _drawn: dict[str, int] = field(default_factory=dict)
    _sources: tuple[tuple[str, ...], ...] = ()
    #: The number of rows in the input, and their labels if it was a pandas frame.
    _n_rows: int | None = None
    _index: NDArray[Any] | None = None

    @classmethod
    def from_current_status(
        cls,
        t: ArrayLike,
        u: ArrayLike | None = None,
        delta1: ArrayLike | None = None,
        delta2: ArrayLike | None = None,
        *,
        counts: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        clusters: ArrayLike | None = None,
        strata: ArrayLike | None = None,
    ) -> Self:
        """Observe each event once: ``delta1`` is 1 if X ≤ t, and ``delta2`` is 1 if Y ≤ u.

        For a single event, give just ``t`` and ``delta1``, and read the fit as ``cdf(t, inf)``.

        Parameters
        ----------
        t, u : array_like, shape (k,)
            Inspection times, which are finite.
        delta1, delta2 : array_like, shape (k,)
            0 or 1, or booleans. A 1 means (−∞, t] and a 0 means (t, ∞).
        counts : array_like, shape (k,), optional
            Subjects per row, one by default. Rows with count 0 are ignored.
        weights : array_like, shape (k,), optional
            A survey's sampling weight for each subject of a row. Only their ratios matter. Subjects
            with the weight 0 are left out, with a note.
        clusters : array_like, shape (k,) or (k, m), optional
            The village, household or other unit that was drawn first. A row may have several names,
            such as a district and a number within it. Intervals and tests allow for the weights and
            for the clusters, as the book's page on surveys explains.
        strata : array_like, shape (k,) or (k, m), optional
            The parts of the population within which the clusters, or else the subjects, were drawn.
            Each needs two of those. A cluster's name need be unique only within its stratum.

        Raises
        ------
        ValueError
            For bad input, naming the first bad row and the cause.

        Examples
        --------
        >>> Observations.from_current_status([2, 5], [3, 1], [1, 0], [0, 1]).rectangles
        array([[-inf,   2.,   3.,  inf],
               [  5.,  inf, -inf,   1.]])
        """
        events, f = as_events({"t": t, "delta1": delta1}, {"u": u, "delta2": delta2}, counts)
        traits, notes = as_traits(weights, clusters, strata, f)
        advice = "give an event that was not observed to from_intervals, as -inf to inf"
        refuse_infinite_times(events, f, advice)
        ends = status_ends(events, f)
        check_traits(traits, f)
        return with_remarks(cls._from_checked(ends, f, ("right", "right"), traits), notes)

    @classmethod
    def from_intervals(
        cls,
        left1: ArrayLike,
        right1: ArrayLike,
        left2: ArrayLike | None = None,
        right2: ArrayLike | None = None,
        *,
        counts: ArrayLike | None = None,
        closed: str | Sequence[str] = "right",
        weights: ArrayLike | None = None,
        clusters: ArrayLike | None = None,
        strata: ArrayLike | None = None,
    ) -> Self:
        """Observe an interval for each event: X is between ``left1`` and ``right1``, and so for Y.

        Parameters
        ----------
        left1, right1, left2, right2 : array_like, shape (k,)
            Ends of the intervals. An unbounded end is ±inf. Equal ends are an exact value,
            whatever ``closed`` says. For a single event, leave out the last two.
        counts : array_like, shape (k,), optional
            Subjects per row, one by default. Rows with count 0 are ignored.
        closed : {"right", "both"} or a pair of them
            ``"right"`` for (L, R] and ``"both"`` for [L, R]. A pair has one for each coordinate.
        weights, clusters, strata : array_like, optional
            As for :meth:`from_current_status`.

        Raises
        ------
        ValueError
            For bad input, naming the first bad row and the cause.

        Examples
        --------
        >>> Observations.from_intervals([0, 3], [3, 3], [6, 0], [np.inf, 3], counts=[4, 1])
        Observations: 5 subjects in 2 rectangles, read as (L1, R1] × (L2, R2]
        """
        pair = closed_pair(closed)
        first, second = {"left1": left1, "right1": right1}, {"left2": left2, "right2": right2}
        events, f = as_events(first, second, counts)
        traits, notes = as_traits(weights, clusters, strata, f)
        ends = interval_ends(events, f)
        check_traits(traits, f)
        return with_remarks(cls._from_checked(ends, f, pair, traits), notes)

    @classmethod
    @takes_options("sheet", "encoding")
    def from_frame(cls, frame: Any, **options: Any) -> Observations:
        """Take the columns ``t,u,delta1,delta2`` or ``L1,R1,L2,R2``, and ``count`` if there is one.

        A single event has just ``t,delta`` or ``L,R``. Letter case, spaces and underscores in the
        names do not matter. The book's appendix on files lists what cells may hold. The summary
        says what was done in reading them, and cautions against what looks like a slip.

        Parameters
        ----------
        frame : pandas.DataFrame or polars.DataFrame
        columns : mapping, optional
            From these names to the table's own, such as ``{"t": "age", "u": "age"}``.
            ``{"count": None}`` makes each row one subject, whatever the columns are called.
            ``{"u": None}`` or ``{"L2": None}`` leaves the second event out.

            A column takes one of the following roles only if it is named here. A survey has a
            ``weight``, a ``cluster`` and a ``stratum``, as for :meth:`from_current_status`. A
            ``covariate`` is kept for :meth:`groupby`. With a ``subject``, each row is a visit, or a
            period of follow-up. All these but the weight may be a list of columns. With a
            ``total``, ``delta`` is the number of positives among so many. ``n11``, ``n10``, ``n01``
            and ``n00`` count the results of two events, with X's first. ``time`` and ``status``, or
            ``time1`` to ``status2``, are right-censored times, with 1 for an event and 0 for none.
            ``{"entry": None}`` says that no column holds a time of delayed entry.
        closed : {"right", "both"} or a pair of them
            As for :meth:`from_intervals`.
        missing : {"error", "keep", "drop"}
            What to do if a time or a result is missing. ``"keep"`` treats that event as unobserved,
            and still uses the other. ``"drop"`` leaves the whole row out. Both leave out a row that
            says nothing of any event, or lacks its count, origin, subject or place in the design.
            Both assume that the gaps have nothing to do with the unseen results.
        codes : mapping, optional
            What the table's own results mean: 1 for yes, 0 for no and None for missing, as in
            ``{"2": 0, "equivocal": None}``. A word that means None is a blank in every column. For
            the codes of one column alone, nest them under its name: ``{"age": {-99: None}}``. A
            result whose column is named like censoring needs codes, which say what 1 means.
        unbounded : float or sequence of float
            Interval ends that stand for infinity, such as 999 or −1. A positive number includes
            its negative.
        origin : str or date, optional
            For times that are dates: the column of dates, or the one date, from which they count.
        unit : {"days", "hours", "weeks", "months", "years"}, optional
            For dates, where the default is days, and for durations. A year has 365.25 days, and a
            month is a twelfth of that.
        date_order : {"dmy", "mdy"}, optional
            Needed only if no date tells whether 04/03/2021 has the day or the month first.
        near_ties : {"merge", "keep"}
            Whether to tie times that differ only by rounding noise, like 0.1 + 0.2 and 0.3. They
            must agree to 11 digits and six decimals, and lie ten million times closer together
            than to any other time. Merging also turns 0.10000000149011612, the trace of a 32-bit
            float, back into 0.1, and does the same for the short numerics of SAS. In such columns
            it takes in their coarser noise, if that is seen at three times or more, and at a fifth
            of all.
        decimal : {".", ","}, optional
            Needed only if cells of text leave it in doubt, as with 1,250.
        reversals : {"error", "first", "drop"}
            What to do with a subject who has a no at a visit after a yes. ``"first"`` keeps the
            first yes, and ``"drop"`` leaves the subject out. With ``time`` and ``status``, the
            first event always counts.

        Examples
        --------
        >>> import pandas as pd
        >>> frame = pd.DataFrame({"age": [3, 7], "a": ["neg", "pos"], "b": [2, 9]})
        >>> names = {"t": "age", "u": "age", "delta1": "a", "delta2": "b"}
        >>> codes = {2: 0, 9: None}
        >>> Observations.from_frame(frame, columns=names, codes=codes, missing="keep").rectangles
        array([[  3.,  inf,   3.,  inf],
               [-inf,   7., -inf,  inf]])
        """
        from ..app.reading.frames import frame_table
        from ..app.reading.tables import observations_of

        rules = Rules(**options)
        data = observations_of(frame_table(frame, rules), rules)
        return replace(data, _index=np.array(frame.index)) if hasattr(frame, "index") else data

    @classmethod
    def _from_checked(
        cls,
        ends: list[Floats],
        counts: Column,
        closed: tuple[str, str],
        traits: Traits,
        sources: Ints | None = None,
    ) -> Self:
        """Keep the rectangles that count. Several may have their ``sources`` in one input row."""
        f, n_events = counts.values, len(ends) // 2
        if n_events == 1:
            ends = [*ends, np.full(len(f), -np.inf), np.full(len(f), np.inf)]
        kept = np.flatnonzero(f)
        rows, traits = kept if sources is None else sources[kept], nested(traits)
        return cls(
            np.column_stack(ends)[kept],
            subjects := f[kept].astype(np.int64),
            closed,
            rows,
            n_events=n_events,
            _traits={role: values[rows] for role, values in traits.items()},
            _drawn=count_drawn(traits, rows, subjects),
            _n_rows=len(f) if sources is None else int(sources[-1]) + 1,
        )

    @property
    def n_subjects(self) -> int:
        """The sample size, which is the sum of the counts."""
        return int(self.counts.sum())

    @property
    def weights(self) -> Floats | None:
        """The sampling weight of each subject in a row, as it was given, or None."""
        return self._traits.get("weight")

    @property
    def clusters(self) -> Labels | None:
        """The name of each row's cluster, which includes that of its stratum, or None."""
        return self._traits.get("cluster")

    @property
    def strata(self) -> Labels | None:
        """The name of each row's stratum, or None."""
        return self._traits.get("stratum")

    @property
    def covariates(self) -> dict[str, NDArray[Any]]:
        """The values of each covariate, which are numbers or names. A gap is NaN or empty."""
        return {k.removeprefix(COVARIATE): v for k, v in self._traits.items() if k not in DESIGN}

    @property
    def sources(self) -> tuple[tuple[str, ...], ...]:
        """For each event, the columns of the table from which it was read, if any."""
        return self._sources

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done in reading a table, such as rows left out. Summaries repeat them."""
        return tuple(map(str, self._noted))

    @property
    def remarks(self) -> tuple[Remark, ...]:
        """The notes, and each sign that an estimate may mislead. Summaries print them."""
        return *self._noted, *on_events(self._design)

    @cached_property
    def events(self) -> tuple[Event, Event]:
        """X and Y, each by itself.

        Each has its ``name``, the ``left`` and ``right`` end of each row, the distinct finite
        ``ends``, and the ``n_seen`` subjects who were inspected for it. With one inspection each,
        ``inspections`` has their times, and is otherwise None. The estimate rests on enough
        subjects between the two times ``firm``.
        """
        each = zip(self.event_names, by_axis(self.rectangles), self.closed, strict=True)
        x, y = (Event(name, intervals, closed, self.counts) for name, intervals, closed in each)
        return x, y

    @cached_property
    def _design(self) -> Design:
        return Design(self.counts, self._traits, self._drawn, self.events[: self.n_events])

    def groupby(self, *by: str | ArrayLike) -> dict[Any, Observations]:
        """Split the subjects into groups, as for :func:`compare_groups`.

        Each group keeps the design of the whole survey, which a table that is split before it is
        read would lose. Subjects who lack a value are left out, with a note.

        Parameters
        ----------
        *by : str or array_like
            The name of a covariate, or a value for each row of the input. Several are crossed.

        Returns
        -------
        dict
            The groups by their names, which are text, or for several columns tuples of text.

        Examples
        --------
        >>> data = Observations.from_current_status([1, 2, 3], delta1=[0, 1, 1])
        >>> {sex: group.n_subjects for sex, group in data.groupby(["m", "f", "m"]).items()}
        {'f': 1, 'm': 2}
        """
        keys, which, notes = group_names(self, by)
        if () in keys:
            left_out = count_of(int(self.counts[which == keys.index(())].sum()), "subject")
            notes.append(note("left out", f"Left out {left_out} with no group."))
        data = with_remarks(self, notes)
        return {
            names if len(by) > 1 else names[0]: with_counts(data, data.counts * (which == k))
            for k, names in enumerate(keys)
            if names
        }

    def to_current_status(self) -> tuple[Floats, Floats, Ints, Ints]:
        """Return ``t, u, delta1, delta2``, with one entry for each of ``counts``.

        Raises
        ------
        ValueError
            Unless every interval is (−∞, t] or (t, ∞) with a finite t. Where no event can come
            at 0 or before, (0, t] will do for (−∞, t].

        Examples
        --------
        >>> Observations.from_intervals([2], [np.inf], [-np.inf], [5]).to_current_status()
        (array([2.]), array([5.]), array([0]), array([1]))
        """
        require_two_events(self)
        for letter, event in zip("XY", self.events, strict=True):
            is_after = np.isfinite(event.intervals[:, 0]) & (event.closed == "right")
            for i in np.flatnonzero(~np.where(event.happened, np.isinf(event.left), is_after)):
                found = interval(event.intervals[i, 0], event.right[i], event.closed)
                raise NotApplicable(
                    f"these are not current status data: row {self.rows[i]} (counting from 0) has "
                    f"{found} for {letter}, where one inspection would give (-∞, t] or (t, ∞)"
                )
        x, y = self.events
        t, u = (np.where(each.happened, each.right, each.intervals[:, 0]) for each in (x, y))
        return t, u, x.happened.astype(np.int64), y.happened.astype(np.int64)

    def coarsen(self, width: float | str | Sequence[float | str] = "auto") -> Self:
        """Widen each exact time to the cell of a grid that holds it.

        That is the cure where many subjects have one time exact and the other censored, as in
        right-censored pairs. The plain MLE of such data is inconsistent, and slow, so :func:`mle`
        does this by itself. Read the fit at the lines of the grid, which are the multiples of the
        width: it lags between them.

        On an axis with exact times, every other end moves to the nearest line, and an interval
        that would then vanish becomes a cell. (Moving all ends outwards would leave a bias of the
        order of the width.) A censoring time that 2% of the subjects share, and at least five,
        stays where it is as one more line, and so does the end of the longest follow-up. An axis
        with no exact times stays as it is.

        Parameters
        ----------
        width : "auto", float, or a pair of them
            The width of the cells, for both axes or for each. ``"auto"`` takes the
            interquartile range of the k distinct exact times, over k^(1/3), so that the cells hold
            the same subjects in any unit. To read the fit at round times, give a round width near
            that. A cell should hold ten subjects or more, or the fault returns.

        Returns
        -------
        Observations
            With the same rows, and a note that gives the widths.

        Raises
        ------
        ValueError
            If there are no exact times, or for ``"auto"`` no two on either axis.

        References
        ----------
        Van der Laan, M. J. (1996). Efficient estimation in the bivariate censoring model and
        repairing NPMLE. The Annals of Statistics 24, 596–627.

        Examples
        --------
        >>> data = Observations.from_intervals([0.7, 2.8], [0.7, 4.1], [1, 0], [4, 3])
        >>> data.coarsen(1).rectangles
        array([[0., 1., 1., 4.],
               [3., 4., 0., 3.]])
        """
        rectangles, closed, notes = self.rectangles.copy(), list(self.closed), []
        for axis, given in enumerate(width_pair(width)):
            intervals = by_axis(rectangles)[axis]
            times = exact_times(intervals)
            if len(times) >= (1 if given else 2):
                grid = Grid(given or usual_width(times), fixed_ends(intervals, self.counts))
                intervals[:], closed[axis] = on_cells(intervals, closed[axis], grid), "right"
                name, size = self.event_names[axis], grid.width
                text = f"Coarsened {name} to multiples of {size:g}; read it at those times."
                notes.append(note("coarsened", text))
        if not notes:
            raise NotApplicable("there is nothing to coarsen: these data have too few exact times")
        if has_lonely_lines(_cells_as_times(self.rectangles, rectangles), self.counts):
            text = "most cells hold few subjects, so the grid is too fine to help."
            notes.append(caution("fine grid", text))
        coarse = replace(self, rectangles=rectangles, closed=(closed[0], closed[1]))
        return with_remarks(coarse, notes)

    def __repr__(self) -> str:
        first, second = ("(" if c == "right" else "[" for c in self.closed)
        sides = [f"{first}L1, R1]", f"{second}L2, R2]"][: self.n_events]
        title = (
            f"Observations: {count_of(self.n_subjects, 'subject')} in "
            f"{count_of(len(self.counts), 'rectangle')}, read as {' × '.join(sides)}"
        )
        return "\n  ".join([title, *map(str, self.remarks)])


def with_remarks(data: _Data, remarks: Iterable[Remark]) -> _Data:
    """Return the same data with more notes."""
    return replace(data, _noted=(*data._noted, *remarks))


def event_of(data: Observations, which: Which) -> Event:
    """Return X, Y, the first of them or both."""
    if which == "first" or which == "both":
        return combined(*data.events, which)
    return data.events[MARGINS.index(which)]


def alone(data: Observations, which: Which) -> Observations:
    """Return the data of one event, in which it is X."""
    event = event_of(data, which)
    single = replace(data, rectangles=event.rectangles(), closed=(event.closed,) * 2, n_events=1)
    single = replace(
        single,
        event_names=(event.name, "Y"),
        time_names=(data.time_names[which == "y"], data.time_names[which != "y"]),
    )
    return with_counts(single, event.seen)


def may_be_inconsistent(data: Observations) -> bool:
    """Say whether these are data of the kind for which the MLE can be wrong in the limit."""
    return has_lonely_lines(data.rectangles, data.counts)


def _cells_as_times(before: Floats, after: Floats) -> Floats:
    """Return the coarsened rectangles, with each cell of an exact time shrunk to its right end."""
    shrunk = after.copy()
    shrunk[:, ::2] = np.where(before[:, ::2] == before[:, 1::2], after[:, 1::2], after[:, ::2])
    return shrunk


def with_counts(data: Observations, counts: Ints) -> Observations:
    """Return the same rectangles with other counts, some of which may be 0."""
    return _taken(data, np.flatnonzero(counts), counts[counts > 0])


def group_names(
    data: Observations, by: Sequence[str | ArrayLike]
) -> tuple[list[tuple[str, ...]], Ints, list[Remark]]:
    """Return the groups by some covariates or arrays, each row's group, and remarks on spelling."""
    columns: list[Labels] = []
    notes: list[Remark] = []
    for each in by or [()]:
        if not isinstance(each, str):
            cells = own_rows(data, each, "a group", object)
            names, remarks = names_of(cells, "the groups")
            columns, notes = [*columns, names], notes + remarks
        else:  # Its spelling is settled already.
            columns.append(names_of(covariate(data, each), each)[0])
    return *grouped(columns), notes


def covariate(data: Observations, name: str) -> NDArray[Any]:
    """Return a covariate that was read with the data."""
    if name not in data.covariates:
        raise ValueError(
            f"the covariates that were read are {list(data.covariates)}, and not {name!r}"
        )
    return data.covariates[name]


def own_rows(data: Observations, column: Any, what: str, dtype: type | None) -> NDArray[Any]:
    """Of a value for each row of the input, take those of the rows that the data have kept."""
    cells, theirs = np.asarray(column, dtype), getattr(column, "index", None)
    if data._sources and hasattr(theirs, "isin"):  # Both are tables, so their labels should agree.
        ours = np.arange(data._n_rows or 0) if data._index is None else data._index
        if (
            len(ours) == len(column)
            and column.index.isin(ours).all()
            and (column.index != ours).any()
        ):
            raise ValueError(
                f"{what} has the rows of the data in another order, by its index; sort both alike, "
                "or pass an array to go by position"
            )
    if any(remark.kind == "visits" for remark in data._noted):
        raise ValueError(f"a subject has several rows here, so read {what} with the role covariate")
    if cells.shape == (n_rows := data._n_rows or data.rows.max() + 1,):
        return cells[data.rows]
    if cells.shape != data.counts.shape:
        raise ValueError(
            f"{what} needs a value for each row of the input, {n_rows:,} in all, but has the "
            f"shape {cells.shape}"
        )
    return cells


def merged(data: Observations) -> Observations:
    """Return the distinct rows, sorted and without covariates, so that neither can matter."""
    design = {role: data._traits[role] for role in DESIGN if role in data._traits}
    keys = np.column_stack([data.rectangles, *(np.unique_inverse(v)[1] for v in design.values())])
    _, firsts, which = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    counts = np.bincount(which.ravel(), data.counts).astype(np.int64)
    distinct = _taken(replace(data, _traits=design), firsts, counts)
    return replace(distinct, rows=np.arange(len(firsts)))


def pooled(samples: Sequence[Observations]) -> Observations:
    """Put the rows of some samples together. Clusters with one name are one.

    If all have weights, those must be on one scale. If they differ in their ends, all are closed.
    """
    closed, rectangles = samples[0].closed, np.vstack([data.rectangles for data in samples])
    if any(data.closed != closed for data in samples):
        boxes = np.vstack([close_ends(data.rectangles, data.closed) for data in samples])
        closed, rectangles = ("both", "both"), np.where(np.isinf(rectangles), rectangles, boxes)
    traits = {}
    for role in dict.fromkeys(role for data in samples for role in data._traits):
        if all(role in data._traits for data in samples):
            traits[role] = np.concatenate([data._traits[role] for data in samples])
        elif role == "weight":
            traits[role] = np.concatenate([data._design.totals / data.counts for data in samples])
        elif role in DESIGN:
            traits[role] = np.concatenate([data._design.names(role) for data in samples])
    return replace(
        samples[0],
        rectangles=rectangles,
        closed=closed,
        counts=np.concatenate([data.counts for data in samples]),
        rows=np.concatenate([data.rows for data in samples]),
        _traits=traits,
        _drawn=dict(reduce(or_, (Counter(data._drawn) for data in samples))),
    )


def coarsened_together(
    samples: Sequence[Observations], width: Sequence[float | str] | str | None
) -> tuple[Observations, list[Observations]]:
    """Put some samples on one grid, and return them pooled and apart. The width may be None.

    With "if needed", that is done only if the MLE of one of them, or of all, may be inconsistent.
    """
    before = everyone = pooled(samples)
    if width == "if needed" and any(map(may_be_inconsistent, [everyone, *samples])):
        everyone = with_remarks(everyone, [WHY_COARSENED]).coarsen()
    elif width is None or width == "if needed":
        return everyone, list(samples)
    else:
        everyone = everyone.coarsen(width)
    parts = np.split(everyone.rectangles, np.cumsum([len(data.counts) for data in samples]))
    notes = everyone._noted[len(before._noted) :]
    return everyone, [
        with_remarks(replace(data, rectangles=part, closed=everyone.closed), notes)
        for data, part in zip(samples, parts, strict=False)
    ]


def with_covariate(data: Observations, name: str, values: NDArray[Any]) -> Observations:
    """Return the same data with one more covariate."""
    return replace(data, _traits=data._traits | {COVARIATE + name: values})


def _taken(data: Observations, rows: Ints, counts: Ints) -> Observations:
    return replace(
        data,
        rectangles=data.rectangles[rows],
        counts=counts,
        rows=data.rows[rows],
        _traits={role: values[rows] for role, values in data._traits.items()},
    )


def with_totals(data: Observations, totals: Floats) -> Observations:
    """Return the same rows, weighted so that they count for these totals. Some may be 0."""
    weighted = replace(data, _traits=data._traits | {"weight": totals / data.counts})
    return with_counts(weighted, data.counts * (totals > 0))


def require_two_events(data: Observations) -> None:
    """Refuse data that have only one."""
    if data.n_events == 1:
        raise NotApplicable("this needs two events, and the data have a single one")


def require_observations(data: object) -> None:
    """Refuse a bare array or table, which does not say how its ends are to be read."""
    if not isinstance(data, Observations):
        raise ValueError(
            f"data must be Observations, not {type(data).__name__}; make them with "
            "Observations.from_current_status or Observations.from_intervals"
        )


def name_row(data: Observations, index: int) -> str:
    """Name an observation in an error, by the user's row number and its rectangle."""
    l1, r1, l2, r2 = data.rectangles[index]
    sides = interval(l1, r1, data.closed[0]), interval(l2, r2, data.closed[1])
    return f"row {data.rows[index]} (counting from 0): {' × '.join(sides)}"

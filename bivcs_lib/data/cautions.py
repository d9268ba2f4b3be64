"""What every summary cautions against, however the observations were made."""

import numpy as np

from .._arrays import Floats, Ints
from .._text import count_of, time_text
from ..reading.noise import DOUBLE, SINGLE, without_noise
from .exact_times import INCONSISTENT, has_lonely_lines
from .follow_up import FEW, FollowUp, follow_up
from .trend import falling_stretch, falls_with_time


def cautions(
    rectangles: Floats, counts: Ints, closed: tuple[str, str], event_names: tuple[str, str]
) -> list[str]:
    """Return a sentence or two for each sign that the estimate may mislead."""
    found = []
    by_event = rectangles[:, :2], rectangles[:, 2:]
    n_close = max(without_noise(*by_event, precision)[2] for precision in (DOUBLE, SINGLE))
    if n_close:
        found.append(
            f"Caution: {n_close:,} times differ from one another only by rounding noise, and count "
            "as distinct. If they are meant to be tied, round them."
        )
    for axis, name in enumerate(event_names):
        event = follow_up(rectangles, counts, closed, axis)
        found += [_fall(name, by_event[axis], counts), _joined(name, event), _few(name, event)]
    if has_lonely_lines(rectangles, counts):
        found.append(INCONSISTENT)
    return list(filter(None, found))


def _fall(name: str, intervals: Floats, counts: Ints) -> str:
    if falls_with_time(intervals, counts):
        return (
            f"Caution: the share with {name} clearly falls with time, which the model forbids. "
            "Is the coding reversed? A 1 or a yes must mean that the event has happened."
        )
    if stretch := falling_stretch(intervals, counts):
        shared = max(0, int(np.log10(np.abs(stretch).max() / (stretch[1] - stretch[0]))))
        start, stop = (time_text(time, shared + 3) for time in stretch)  # Beyond shared digits.
        return (
            f"Caution: the share with {name} falls between {start} and {stop}, which the model "
            "forbids, so the estimate and its intervals are wrong around there. If the first "
            "results are not the subjects' own, as with maternal antibodies, leave out the "
            "inspections before the share is lowest. If results wane, or birth cohorts differ, "
            "use only the times before the fall."
        )
    return ""


def _joined(name: str, event: FollowUp) -> str:
    if (last := event.joined_at()) is None:
        return ""
    time = time_text(last, 15)
    censored = event.counts[(event.left == last) & (event.right == np.inf)].sum()
    return (
        f"Caution: {censored:,} subjects have {name} in [{time}, ∞), which includes {time}, so "
        f"the estimate adds them to the last events, at {time}. If they had not had {name} by "
        f'then, the estimate is far too high there: read the data with closed="right", or '
        "--closed right, or start those intervals at the next possible time."
    )


def _few(name: str, event: FollowUp) -> str:
    if event.counts.sum() < 2 * FEW:  # Then it goes without saying.
        return ""
    for ends, what in (event.right, "with"), (event.left, "without"):
        if (known := int(event.counts[np.isfinite(ends)].sum())) < FEW:
            return (
                f"Caution: the data show {count_of(known, 'subject')} {what} {name}. With fewer "
                f"than {FEW}, its intervals may miss more often than their level says. Report "
                "the counts beside them, or pool groups."
            )
    return ""

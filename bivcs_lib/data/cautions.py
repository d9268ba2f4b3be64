"""What every summary cautions against, however the observations were made."""

from .._arrays import Floats, Ints
from ..reading.noise import DOUBLE, SINGLE, without_noise
from .exact_times import INCONSISTENT, has_lonely_lines
from .inspections import falls_with_time


def cautions(rectangles: Floats, counts: Ints, event_names: tuple[str, str]) -> list[str]:
    """Return a sentence or two for each sign that the estimate may mislead."""
    found = []
    by_event = rectangles[:, :2], rectangles[:, 2:]
    n_close = max(without_noise(*by_event, precision)[2] for precision in (DOUBLE, SINGLE))
    if n_close:
        found.append(
            f"Caution: {n_close:,} times differ from one another only by rounding noise, and count "
            "as distinct. If they are meant to be tied, round them."
        )
    for name, intervals in zip(event_names, by_event, strict=True):
        if falls_with_time(intervals, counts):
            found.append(
                f"Caution: the share with {name} clearly falls with time, which the model forbids. "
                "Is the coding reversed? A 1 or a yes must mean that the event has happened."
            )
    if has_lonely_lines(rectangles, counts):
        found.append(INCONSISTENT)
    return found

"""The largest problems that the solver takes on."""

from .._support.errors import SlowFitWarning, warn

# A row takes about 500 bytes, and m points take about 32 m² bytes.
MAX_ROWS = 10_000_000
MAX_POINTS = 20_000
# With more ties than this, exact pairs aside, no choice is made among the maximisers.
MAX_TIES = 5_000
# With dense matrices of so many rows, a fit takes half a minute or more on a typical processor.
SLOW = 3_000


def check_rows(n_rows: int) -> None:
    """Refuse data with too many rows."""
    if n_rows > MAX_ROWS:
        raise ValueError(
            f"the data have {n_rows:,} rows, and the limit is {MAX_ROWS:,}; round the times, and "
            "give equal rows once, with a count"
        )


def check_points(n_points: int) -> None:
    """Refuse a support with too many points."""
    if n_points > MAX_POINTS:
        raise ValueError(
            f"the solver would need more than {MAX_POINTS:,} mass points, which is the limit. Each "
            "distinct exact time needs one, so rounding the times will help"
        )


def warn_if_slow(size: int) -> None:
    """Warn before a Newton step whose dense matrices have so many rows."""
    if size > SLOW:
        text = f"this fit needs matrices of over {SLOW:,} rows, and may take minutes or longer"
        warn(f"{text}. Rounding or coarsening the times will make it quick", SlowFitWarning)

"""The largest problems that the solver takes on."""

from .._support.memory import has_memory, require_memory

MAX_ROWS = 10_000_000
MAX_POINTS = 20_000
# With more ties than this, exact pairs aside, no choice is made among the maximisers.
MAX_TIES = 5_000
# Measured peaks, rounded up: for each row of the data, and for each entry of the Hessian.
BYTES_PER_ROW = 500
BYTES_PER_ENTRY = 32
ADVICE = "rounding the times makes the problem smaller"


def check_rows(n_rows: int) -> None:
    """Refuse data with too many rows."""
    if n_rows > MAX_ROWS:
        raise ValueError(
            f"the data have {n_rows:,} rows, and the limit is {MAX_ROWS:,}; round the times, and "
            "give equal rows once, with a count"
        )
    require_memory(BYTES_PER_ROW * n_rows, f"a fit of {n_rows:,} rows", ADVICE)


def check_points(n_points: int) -> None:
    """Refuse a support with too many points."""
    if n_points > MAX_POINTS:
        raise ValueError(
            f"the solver would need more than {MAX_POINTS:,} mass points, which is the limit. Each "
            "distinct exact time needs one, so rounding the times will help"
        )


def can_choose_among(n_ties: int) -> bool:
    """Say whether the canonical maximiser can be found among so many ties."""
    return n_ties <= MAX_TIES and has_memory(BYTES_PER_ENTRY * n_ties**2)


def check_hessian(n_points: int, n_rows: int) -> None:
    """Refuse a Newton step whose matrices, of so many rows, would not fit in memory."""
    needed = BYTES_PER_ENTRY * n_points * n_rows
    require_memory(needed, f"a Newton step on {n_points:,} points", ADVICE)

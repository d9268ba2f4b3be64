"""What every kind of confidence interval is returned as."""

from typing import NamedTuple

from .._support.arrays import Floats
from .._support.errors import ConvergenceWarning, InconsistencyWarning, warn
from .._support.phrases import count_of
from ..data.exact_times import INCONSISTENT
from ..data.observations import Observations, may_be_inconsistent
from .profile import TOLERANCE


class ConfidenceInterval(NamedTuple):
    """The ends of the interval at each point, as a pair with the names ``low`` and ``high``."""

    low: Floats
    high: Floats


def warn_if_inconsistent(data: Observations) -> None:
    """Tell the caller of a public function that its result may be centred on the wrong value."""
    if may_be_inconsistent(data):
        warn(INCONSISTENT.text, InconsistencyWarning)


def warn_unless(certain: list[bool], noun: str) -> None:
    """Warn, once, of the results whose two bounds did not meet."""
    if not all(certain):
        message = (
            f"the bounds did not meet to within {TOLERANCE:g} for {certain.count(False):,} of "
            f"{count_of(len(certain), noun)}; the more cautious bound is returned"
        )
        warn(message, ConvergenceWarning)

"""What every kind of confidence interval is returned as."""

from typing import NamedTuple

from .._support.arrays import Floats
from .._support.errors import InconsistencyWarning, warn
from ..data.exact_times import INCONSISTENT
from ..data.observations import Observations, may_be_inconsistent


class ConfidenceInterval(NamedTuple):
    """The ends of the interval at each point, as a pair with the names ``low`` and ``high``."""

    low: Floats
    high: Floats


def warn_if_inconsistent(data: Observations) -> None:
    """Tell the caller of a public function that its result may be centred on the wrong value."""
    if may_be_inconsistent(data):
        warn(InconsistencyWarning(INCONSISTENT.text), stacklevel=3)

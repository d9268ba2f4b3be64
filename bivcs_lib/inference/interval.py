"""What every kind of confidence interval is returned as."""

import warnings
from typing import NamedTuple

from .._arrays import Floats
from .._warnings import InconsistencyWarning
from ..data.exact_times import INCONSISTENT
from ..data.observations import Observations, may_be_inconsistent


class ConfidenceInterval(NamedTuple):
    """The ends of the interval at each point."""

    low: Floats
    high: Floats


def warn_if_inconsistent(data: Observations) -> None:
    """Tell the caller of a public function that its result may be centred on the wrong value."""
    if may_be_inconsistent(data):
        warnings.warn(INCONSISTENT, InconsistencyWarning, stacklevel=3)

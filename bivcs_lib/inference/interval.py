"""What every kind of confidence interval is returned as."""

from typing import NamedTuple

from .._arrays import Floats


class ConfidenceInterval(NamedTuple):
    """The ends of the interval at each point."""

    low: Floats
    high: Floats

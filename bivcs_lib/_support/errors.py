"""The library's own error, and the kinds of warning that it gives.

The library never changes Python's warning filters, which all threads share; only the command does.
Code that counts failures, and warns once of them all, calls a variant of the estimator that does
not warn. Code that shows the warnings of its intervals in its own way gathers them.
"""

import sys
import warnings
from contextvars import ContextVar

# While this is set to a list, warnings go there.
gathered: ContextVar[list[Warning] | None] = ContextVar("gathered", default=None)


def warn(message: str, kind: type[Warning]) -> None:
    """Give a warning that points to the line which called the library, unless they are gathered."""
    if (found := gathered.get()) is not None:
        found.append(kind(message))
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("bivcs_lib."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, kind, stacklevel=level)


class NotApplicable(ValueError):
    """The data are in order, but the method does not apply to them, as to a single event."""


class ConvergenceWarning(RuntimeWarning):
    """A computation stopped without its certificate."""


class InconsistencyWarning(UserWarning):
    """An interval comes from data for which the MLE may be wrong however large the sample."""


class BiasWarning(UserWarning):
    """The smoothed distribution, which a bootstrap is about, is plainly far from the true one."""


class EdgeWarning(UserWarning):
    """A density or a hazard is asked for where the kernel reaches beyond the data."""


class SlowFitWarning(UserWarning):
    """A fit is about to take very long."""


class EmptyWindowWarning(RuntimeWarning):
    """The plug-in estimate is NaN at a point near which no subject was inspected."""


class CheckpointWarning(UserWarning):
    """A study took replications from its checkpoint that other code had computed."""

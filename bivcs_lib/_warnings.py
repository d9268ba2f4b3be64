"""The kinds of warning that the library gives.

The library never changes Python's warning filters, which all threads share; only the command does.
Code that counts failures, and warns once of them all, calls a variant of the estimator that does
not warn.
"""


class ConvergenceWarning(RuntimeWarning):
    """A computation stopped without its certificate."""


class InconsistencyWarning(UserWarning):
    """An interval comes from data for which the MLE may be wrong however large the sample."""


class BiasWarning(UserWarning):
    """The bootstrap is applied to a smooth estimate that the data plainly reject."""


class EdgeWarning(UserWarning):
    """A density or a hazard is asked for where the kernel reaches beyond the data."""


class SlowFitWarning(UserWarning):
    """A fit is about to take very long."""


class EmptyWindowWarning(RuntimeWarning):
    """The plug-in estimate is NaN at a point near which no subject was inspected."""


class CheckpointWarning(UserWarning):
    """A study took replications from its checkpoint that other code had computed."""

"""Estimators as plain settings, so that a study can send them to workers and record them."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from .._support.arguments import positive_number
from .._support.arrays import Floats
from ..data.observations import Observations
from ..estimators.kernels import Kernel
from ..estimators.plug_in import plug_in
from ..estimators.result import MLEResult
from ..estimators.smoothed_mle import smle

UNIT_SQUARE = ((0, 1), (0, 1))
OPTIONS = {
    "mle": ("sieve", "corner"),
    "smle": ("sieve", "bandwidth", "kernel"),
    "plug_in": ("bandwidth",),
}


@dataclass(frozen=True)
class Estimator:
    """An estimator for :func:`run_study`. The smooth ones take the unit square as their support.

    Attributes
    ----------
    method : {"mle", "smle", "plug_in"}
    sieve : bool
        Fit the MLE, or the MLE to be smoothed, on a fresh :func:`~bivcs_lib.random_sieve`.
    bandwidth : float or "paper", optional
        A fixed bandwidth. By default it is the paper's, which shrinks with n.
    kernel : str
        The name of the SMLE's kernel.
    corner : {"upper", "lower"}
        Where in its rectangle the MLE puts each mass.
    """

    method: str
    _: KW_ONLY
    sieve: bool = False
    bandwidth: float | Literal["paper"] | None = None
    kernel: str = "triweight"
    corner: str = "upper"

    def __post_init__(self) -> None:
        if self.method not in OPTIONS:
            raise ValueError(f"method must be one of {list(OPTIONS)}, not {self.method!r}")
        if self.corner not in ("upper", "lower"):
            raise ValueError(f'corner must be "upper" or "lower", not {self.corner!r}')
        if not isinstance(self.kernel, str):
            raise ValueError("a study needs the kernel by name, so that it can be recorded")
        Kernel(self.kernel)
        if self.bandwidth == "paper":  # A checkpoint knows each estimator by one spelling.
            object.__setattr__(self, "bandwidth", None)
        if self.bandwidth is not None:
            object.__setattr__(self, "bandwidth", positive_number("bandwidth", self.bandwidth))
        for name in "sieve", "bandwidth", "kernel", "corner":
            if name not in OPTIONS[self.method] and getattr(self, name) != getattr(Estimator, name):
                raise ValueError(f"{name} does not apply to the method {self.method!r}")


def plug_in_values(estimator: Estimator, data: Observations, t: Floats, u: Floats) -> Floats:
    """Return the plug-in estimates at (t, u). An empty window gives NaN, and no warning."""
    estimate = plug_in(data, bandwidth=estimator.bandwidth, support=UNIT_SQUARE)
    return estimate._cdf_without_warning(t, u)


def values_from_fit(estimator: Estimator, fit: MLEResult, t: Floats, u: Floats) -> Floats:
    """Return the estimates at (t, u) of an MLE or an SMLE, given the full or the sieved fit."""
    if estimator.method == "mle":
        return fit.cdf(t, u) if estimator.corner == "upper" else fit.cdf_bounds(t, u)[1]
    smooth = smle(
        fit, bandwidth=estimator.bandwidth or "paper", support=UNIT_SQUARE, kernel=estimator.kernel
    )
    return smooth.cdf(t, u)

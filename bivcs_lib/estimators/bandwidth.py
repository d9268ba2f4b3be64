"""The scale of the data, and the bandwidths that the plug-in estimator and the SMLE share."""

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import floats_or_nan
from .._support.arrays import Floats
from .._support.errors import NotApplicable
from ..data.observations import Observations


def extent(data: Observations, support: Floats | None, needed_for: str) -> Floats:
    """Return the support, with the extreme finite end points in place of any ends that it lacks."""
    ends = np.array([(-np.inf, np.inf)] * 2 if support is None else support)
    for axis in np.flatnonzero(np.isinf(ends).any(axis=1)).tolist():
        times = data.events[axis].ends
        seen = times.min(initial=np.inf), times.max(initial=-np.inf)
        if axis >= data.n_events:  # All the mass of Y lies at ∞, so any scale will do.
            seen = 0.0, 1.0
        ends[axis] = np.where(np.isinf(ends[axis]), seen, ends[axis])
        if not ends[axis, 0] < ends[axis, 1]:
            raise NotApplicable(
                f"the data have fewer than two distinct times for {'XY'[axis]}, so there is no "
                f"scale for {needed_for}"
            )
    return ends


def positive_pair(name: str, value: ArrayLike) -> Floats:
    """Return one length for each axis, from a number or a pair."""
    pair = floats_or_nan(value)
    if (
        isinstance(value, bool)
        or pair.shape not in ((), (2,))
        or not ((pair > 0) & (pair < np.inf)).all()
    ):
        raise ValueError(f"{name} must be a positive number or a pair of them, not {value!r}")
    return pair * np.ones(2)


def choose_bandwidth(
    bandwidth: ArrayLike | None, data: Observations, support: Floats | None, order: int = 2
) -> tuple[float, float]:
    """Check the bandwidths. The default is the extent times n^(−1/6), or n^(−1/10) for order 4."""
    if bandwidth is None:
        low, high = extent(data, support, "a default bandwidth; give a bandwidth or a support").T
        pair = (high - low) * data.n_subjects ** (-1 / (2 * order + 2))
    else:
        pair = positive_pair("bandwidth", bandwidth)
    if support is not None:
        for name, h, (low, high) in zip("XY", pair, support, strict=True):
            if h > high - low:
                raise ValueError(
                    f"the bandwidth {h:g} for {name} is too wide for the reflection at the "
                    f"boundary: it may be at most the width of the support, {high - low:g}"
                )
    return float(pair[0]), float(pair[1])


def describe(bandwidth: tuple[float, ...], support: Floats | None) -> str:
    """Write the bandwidths and the support, for a summary."""
    sides = "" if support is None else " × ".join(f"[{a:g}, {b:g}]" for a, b in support)
    widths = " and ".join(f"{h:.4g}" for h in bandwidth)
    return f"bandwidth{'s' * (len(bandwidth) > 1)} {widths}, support {sides or 'not declared'}"

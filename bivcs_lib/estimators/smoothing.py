"""How the SMLE smooths along one axis: the share W(t) of each mass that ends up below t.

For a mass at x, W(t) = IK((t − x) / h). For a mass that is spread over an interval, W is the mean
of that over the interval. With a support that ends at b, what the kernel carries beyond b is
reflected back, which adds the share of the mass's mirror image. On the log scale, all of this is
done to the logarithms of the times.
"""

from dataclasses import dataclass

import numpy as np

from .._support.arrays import Floats
from .kernels import Kernel

# A mass that is narrower than this share of the bandwidth counts as a point. The formula for an
# interval would divide one rounding error by another.
NARROW = 1e-4


@dataclass(frozen=True)
class Smoother:
    """The settings of one axis. ``bandwidth`` and ``start`` are on its scale, and ``support`` not.

    Masses lie at their upper ends, unless there is a ``start``. Then they are spread evenly, and
    one that has no lower end is spread from there.
    """

    kernel: Kernel
    bandwidth: float
    scale: str
    support: tuple[float, float]
    start: float | None

    def shares(self, times: Floats, intervals: Floats) -> Floats:
        """Entry (i, j) is the share of a mass on ``intervals[j]`` that lies below ``times[i]``."""
        shares, t = self._with_mirror(times, intervals, derivative=False), times[:, None]
        earliest = max(self.support[0], 0) if self.scale == "log" else self.support[0]
        return np.where((t < earliest) | (t == -np.inf), 0.0, np.where(t == np.inf, 1.0, shares))

    def rests(self, times: Floats, intervals: Floats) -> Floats:
        """Return the shares that lie above the times."""
        return 1 - self.shares(times, intervals)

    def slopes(self, times: Floats, intervals: Floats) -> Floats:
        """Return the derivative of the shares with respect to the time."""
        slopes, t = self._with_mirror(times, intervals, derivative=True), times[:, None]
        if self.scale == "log":  # The chain rule.
            slopes = slopes / np.where(t <= 0, np.inf, t)
        return np.where((t < self.support[0]) | (t > self.support[1]) | np.isinf(t), 0.0, slopes)

    def covering(self, ends: Floats, count: int) -> Floats:
        """Return increasing times, outside which masses with these ends gain no share."""
        seen = np.append(on_scale(np.append(ends, self.support), self.scale), self.start or 0)
        seen = seen[np.isfinite(seen)]
        times = np.linspace(seen.min() - self.bandwidth, seen.max() + self.bandwidth, count)
        return np.append([-1, 0], np.exp(times)) if self.scale == "log" else times

    def clear_of_edges(self, times: Floats) -> tuple[float, float]:
        """Return the stretch that lies half a bandwidth inside the first and last of some times."""
        seen = on_scale(times, self.scale)
        seen = seen[np.isfinite(seen)]
        ends = np.array([seen.min(initial=np.inf), seen.max(initial=-np.inf)])
        ends += self.bandwidth / 2, -self.bandwidth / 2
        low, high = np.exp(ends) if self.scale == "log" else ends
        return low, high

    def _with_mirror(self, times: Floats, intervals: Floats, derivative: bool) -> Floats:
        low, high = on_scale(np.array(self.support), self.scale)
        t = np.minimum(on_scale(times, self.scale), high)[:, None]
        left, right = np.clip(on_scale(intervals, self.scale), low, high).T
        if self.start is None:
            left = right
        else:
            left = np.where(left == -np.inf, np.minimum(self.start, right), left)
        values = self._smooth(t, left, right, derivative)
        if high < np.inf:
            values += self._smooth(t, 2 * high - right, 2 * high - left, derivative)
        return values

    def _smooth(self, t: Floats, left: Floats, right: Floats, derivative: bool) -> Floats:
        """Return the shares or the slopes of masses on intervals, for a column of times."""
        kernel, h = self.kernel, self.bandwidth
        is_finite = np.isfinite(left) & np.isfinite(right)
        values = np.zeros((len(t), len(left)))
        if not derivative:  # Mass at an infinite end stays there.
            values[:, right == -np.inf] = 1

        width = np.subtract(right, left, out=np.zeros(len(left)), where=is_finite)
        points, wide = is_finite & (width < NARROW * h), width >= NARROW * h
        z = (t - (left[points] + width[points] / 2)) / h
        values[:, points] = kernel(z) / h if derivative else kernel.integrated(z)

        from_left, from_right, width = (t - left[wide]) / h, (t - right[wide]) / h, width[wide]
        if derivative:
            values[:, wide] = (kernel.integrated(from_left) - kernel.integrated(from_right)) / width
        else:  # A straight rise across the interval, with its two corners rounded.
            rounding = kernel.rounding(from_left) - kernel.rounding(from_right)
            values[:, wide] = np.clip(from_left * h / width, 0, 1) + rounding * h / width
        values[np.isnan(t[:, 0])] = np.nan
        return values


def start_of(times: Floats, scale: str) -> float:
    """Return, on the scale, where masses with no lower end start, given the times of the data."""
    seen = on_scale(times, scale)
    seen = seen[np.isfinite(seen)]
    if not len(seen):
        return 0.0
    start = seen[0] - (seen[-1] - seen[0]) / 2
    return float(max(start, 0) if scale == "linear" and seen[0] >= 0 else start)


def on_scale(times: Floats, scale: str) -> Floats:
    """Return the times, or their logarithms, with −∞ for 0 and all before it."""
    if scale == "linear":
        return times
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(times, 0))

"""The smoothed MLE: the checks of its options, and the choice of its scales and bandwidths."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from .._support.arguments import rectangle
from .._support.arrays import Bools, Floats
from .._support.errors import NotApplicable
from ..data.observations import Observations, name_row
from ..solver.ranks import close_ends
from .bandwidth import choose_bandwidth
from .cross_validation import choose
from .kernels import Kernel
from .result import MLEResult, require_fit
from .smooth_result import EVERYWHERE, SMLEResult
from .smoothing import Smoother, on_scale, start_of

Scale = Literal["linear", "log", "auto"]


def smle(
    fit: MLEResult,
    *,
    bandwidth: ArrayLike | Literal["auto", "paper"] = "auto",
    support: ArrayLike | None = None,
    kernel: str | Polynomial = "triweight",
    spread: bool | None = None,
    scale: Scale | Sequence[Scale] | None = None,
) -> SMLEResult:
    """Smooth a full or a sieved MLE, by default with bandwidths and scales that the data choose.

    ``bandwidth="paper"`` gives the paper's estimator, which suits events that fill the range of the
    inspections evenly. If the data plainly reject the result, its summary says so.

    Parameters
    ----------
    fit : MLEResult
    bandwidth : "auto", "paper", float or pair of floats
        In the data's units, or on the log scale in natural logarithms. ``"auto"`` chooses one for
        each axis by five-fold cross-validation of the full MLE, done twice, which needs ten
        subjects. It always gives the same data the same answer, whatever the order of the rows,
        follows a change of units, and disregards outliers and stand-ins such as 999. ``"paper"`` is
        n^(−1/6), or n^(−1/10) for a kernel of fourth order, times the width of the support, or
        else of the finite end points.
    support : ((a1, b1), (a2, b2)), optional
        A rectangle that is known to hold *all* the event times. The masses' rectangles are clipped
        to it, and what the kernel spreads over its upper or right side is reflected back. What
        it spreads over the other two sides is counted as lying on them. Without a support nothing
        is reflected, and mass at infinity stays there. Do not pass the end of follow-up: that
        would claim that everyone has had both events by then. An end may be infinite:
        ``((0, inf), (0, inf))`` only keeps the estimate off negative times. ``bandwidth="auto"``
        declares that by itself for an event whose masses are spread from 0, or on the log scale.
    kernel : {"triweight", "fourth-order", "uniform"} or numpy.polynomial.Polynomial
        A polynomial must be symmetric, with integral 1 over [−1, 1]. The fourth-order kernel has
        less bias, but is negative in places, so that the estimate need not increase.
    spread : bool, optional
        Spread each mass evenly over its rectangle, which is the default with ``bandwidth="auto"``.
        Otherwise it lies at the upper right corner, and with sparse inspections the curve lags. A
        side that is open upwards stays at infinity. One that is open downwards starts half the
        range of the times before the first of them, or at 0 if that is later and no time is
        negative.
    scale : {"linear", "log", "auto"}, or a pair of them, optional
        ``"log"`` spreads and smooths in the logarithm of time, which suits times that span powers
        of ten or crowd near 0. Nothing then leaks to negative times, and mass at time 0 stays
        there. ``"auto"`` takes the log scale where that scores clearly better. It needs
        ``bandwidth="auto"``, and is the default with that. Otherwise the default is linear.

    References
    ----------
    Groeneboom, P. (2013). The bivariate current status model, section 3.

    Examples
    --------
    >>> import bivcs_lib as bivcs
    >>> fit = bivcs.mle(bivcs.simulation.linear().sample(1000, rng=1))
    >>> smooth = smle(fit, bandwidth="paper", support=((0, 1), (0, 1)))
    >>> smooth
    SMLE of the MLE from 1,000 subjects
      triweight kernel, bandwidths 0.3162 and 0.3162, support [0, 1] × [0, 1]
    >>> float(smooth.cdf(1, 1))
    1.0
    >>> miners = bivcs.mle(bivcs.datasets.coal_miners())
    >>> smle(miners).rejected, smle(miners, bandwidth="paper").rejected
    (False, True)
    """
    require_fit(fit)
    data, chosen = fit.data, Kernel(kernel)
    box = None if support is None else _checked_support(fit, support)
    word = bandwidth if isinstance(bandwidth, str) else None
    if word not in (None, "auto", "paper"):
        raise ValueError(f'bandwidth must be "auto", "paper", a number or a pair, not {word!r}')
    is_auto = word == "auto"
    spread = is_auto if spread is None else spread
    scale = ("auto" if is_auto else "linear") if scale is None else scale
    if not isinstance(spread, bool | np.bool_):
        raise ValueError(f"spread must be True or False, not {spread!r}")

    options = []  # For each axis, a smoother on each scale that it may have, with any bandwidth.
    for axis, names in enumerate(_scales(scale, data, is_auto)):
        low, high = (EVERYWHERE if box is None else box)[axis]
        times = data.events[axis].usual_ends
        starts = [start_of(times, name) if spread else None for name in names]
        pairs = zip(names, starts, strict=True)
        options.append([Smoother(chosen, 1.0, name, (low, high), start) for name, start in pairs])

    if is_auto:
        (x, y), trace = choose(data, options)
        widths = x.bandwidth, y.bandwidth
        from_zero = [each.scale == "log" or each.start == 0 for each in (x, y)]
        if box is None and any(from_zero[: data.n_events]):
            box = np.array([(0 if is_so else -np.inf, np.inf) for is_so in from_zero])
    else:
        (x,), (y,), trace = *options, None
        scaled = replace(data, rectangles=_on_scales(data.rectangles, x.scale, y.scale))
        sides = None if box is None else _on_scales(box.ravel(), x.scale, y.scale).reshape(2, 2)
        widths = choose_bandwidth(None if word else bandwidth, scaled, sides, chosen.order)
    return SMLEResult(fit, widths, box, chosen, (x.scale, y.scale), trace, (x.start, y.start))


def _on_scales(rectangles: Floats, x_scale: str, y_scale: str) -> Floats:
    halves = on_scale(rectangles[..., :2], x_scale), on_scale(rectangles[..., 2:], y_scale)
    return np.concatenate(halves, axis=-1)


def _scales(scale: object, data: Observations, is_auto: bool) -> list[list[str]]:
    """Return, for each axis, the scales among which to choose."""
    pair: list[Any] = list(scale) if isinstance(scale, tuple | list) else [scale, scale]
    if len(pair) != 2 or not all(each in ("linear", "log", "auto") for each in pair):
        raise ValueError(f'scale must be "linear", "log", "auto" or a pair of them, not {scale!r}')
    if "auto" in pair and not is_auto:
        raise ValueError('scale="auto" needs bandwidth="auto", since a bandwidth has a scale')
    scales = []
    for axis, name in enumerate(pair):
        is_negative = data.events[axis].right < 0
        if name == "log" and is_negative.any():
            row = name_row(data, int(is_negative.argmax()))
            raise NotApplicable(f"the log scale allows no event before time 0, as in {row}")
        can_be_log = not is_negative.any() and (data.events[axis].usual_ends > 0).sum() > 1
        possible = ["linear", "log"] if can_be_log else ["linear"]
        scales.append(possible if name == "auto" else [name])
    return scales


def _checked_support(fit: MLEResult, support: ArrayLike) -> Floats:
    box, data = rectangle(support), fit.data
    rows = _outside(data.rectangles, data.closed, box)
    if rows.any():
        row = name_row(data, int(rows.argmax()))
        raise ValueError(f"{row} lies outside the support {support!r}")
    # Only a sieve can fail here: rectangles that meet in pairs have a common point.
    points = fit.rectangles[_outside(fit.rectangles, data.closed, box), ::2]
    if len(points):
        x, y = points[0]
        raise ValueError(f"the sieve has mass at ({x:g}, {y:g}), outside the support {support!r}")
    return box


def _outside(rectangles: Floats, closed: tuple[str, str], support: Floats) -> Bools:
    boxes = close_ends(rectangles, closed)
    return np.asarray(((boxes[:, ::2] > support[:, 1]) | (boxes[:, 1::2] < support[:, 0])).any(1))

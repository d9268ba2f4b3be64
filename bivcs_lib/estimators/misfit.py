"""Do the data reject a smooth margin? A score test of its share in every stretch of time.

If F is the truth, then P(X in A | the subject's rectangle) has the mean F(A), whatever the
censoring. So the differences between the two, summed over the subjects and divided by their
standard deviation, are about standard normal. A curve with too much mass in one place lacks it in
another, so we look only for a lack. Where A has little mass, the skewness of the differences then
makes the test cautious. Where it has nearly all, it would do the opposite, so those are left out.
"""

from collections.abc import Callable

import numpy as np

from .._support.arrays import Floats, batches
from ..data.cuts import Cut, cut
from .result import MLEResult, margin_of

# The largest of these many statistics seldom exceeds this by chance, and less often still for a
# curve that was fitted to the same data.
PLAIN = 4
NEARLY_ALL = 0.8
# A probability, or a mean square, that is smaller than this may be rounding alone.
TINY = 1e-12


def rejected_margins(fit: MLEResult, cdf: Callable[[Floats, Floats], Floats]) -> list[int]:
    """Return the axes on which the data of a fit plainly reject a smooth distribution."""
    (x, y), design = map(cut, fit.data.events), fit.data._design
    effects = [design.effect_of_weights]
    if fit.data.clusters is not None and design.n_clusters > 1:
        scores = (event.scores(margin_of(fit, k)) for k, event in enumerate(design.events))
        effects += [design.effect(each.round(9)) for each in scores]
    F, counts = cdf(x.lines[:, None], y.lines), design.totals / max(effects)
    misfits = _misfit(F, x, y, counts), _misfit(F.T, y, x, counts)
    return [axis for axis in (0, 1) if misfits[axis] > PLAIN]


def _misfit(F: Floats, along: Cut, across: Cut, counts: Floats) -> float:
    """Return the largest statistic for one axis. F[i, j] is at its line i, and the other's j."""
    margin, lines = F[:, -1], np.arange(len(F))
    sums, products = np.zeros(len(F)), np.zeros((len(F), len(F)))
    for some in batches(len(counts), len(F)):
        first, last = along.first[some, None], along.last[some, None]
        strip = (F[:, across.last[some]] - F[:, across.first[some]]).T
        start, stop = np.take_along_axis(strip, first, 1), np.take_along_axis(strip, last, 1)
        # Entry (i, g) is the chance that subject i lies below the line g.
        below = ((strip - start) / np.maximum(stop - start, TINY)).clip(0, 1)
        scores = np.where(lines >= last, 1, np.where(lines <= first, 0, below)) - margin
        sums += counts[some] @ scores
        products += scores.T @ (counts[some, None] * scores)

    # Entry (a, b) is about the stretch from the line a to the line b.
    lack, share = sums - sums[:, None], margin - margin[:, None]
    squares = products.diagonal() + products.diagonal()[:, None] - 2 * products
    statistics = lack / np.sqrt(abs(squares) + TINY * counts.sum())
    return float(statistics[(lines > lines[:, None]) & (share <= NEARLY_ALL)].max(initial=0))

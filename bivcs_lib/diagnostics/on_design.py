"""Remarks on a survey's weights, clusters and strata."""

from collections.abc import Iterator

import numpy as np

from .._support.arrays import Floats
from .._support.phrases import count_of
from .._support.remark import Remark, caution, note
from ..data.design import Design, as_coin, effect_on_coin, is_survey
from ..data.follow_up import FEW
from ..data.observations import Observations
from ..estimators.result import MLEResult
from ..solver.ranks import close_ends

# The level of the intervals is rough with fewer clusters than this, or if the clusters are so
# uneven in weight that they are worth less than half as many.
FEW_CLUSTERS = 20
# A part of a larger survey is pointed out only below the fewest with which the level was measured.
FEW_IN_A_PART = 12


def on_design(data: Observations) -> Iterator[Remark]:
    """Yield what the design is, and why it may be too small to judge the error by."""
    if not is_survey(data):
        return
    design = Design(data)
    if data.weights is not None:
        text = f"Weighted, which by itself gives a design effect of {design.effect_of_weights:.1f}."
        yield note("weighted", text)
    if data._drawn or data.clusters is not None:
        parts = [count_of(design.n_drawn, "cluster")] * (data.clusters is not None)
        parts += [f"{len(data._drawn):,} strata"] * (len(data._drawn) > 1)
        text = f"Drawn in {' within '.join(parts) or 'one stratum'}"
        yield note("clustered", f"{text}; a fit's summary gives the design effect.")
    if doubt := too_few_clusters(design):
        who = "this group" if design.n_drawn > design.n_clusters else "the sample"
        yield caution(
            "few clusters",
            f"{who} has {doubt}, so its intervals and tests are only rough, and may miss more "
            "often than their level says.",
        )


def too_few_clusters(design: Design) -> str:
    """Say what is wrong with the number of clusters, as a phrase to follow "has", or return ""."""
    (data,), units = design.samples, "subjects"
    worth = data.n_subjects / design.effect_of_weights
    if data.clusters is not None:
        if design.n_clusters < min(design.n_drawn, FEW_IN_A_PART):
            return f"subjects in only {design.n_clusters} of the {design.n_drawn:,} clusters"
        if design.n_drawn < FEW_CLUSTERS:
            return f"only {count_of(design.n_clusters, 'cluster')}, fewer than {FEW_CLUSTERS}"
        which, units = design.units.which, "clusters"
        totals = np.bincount(which, design.totals)
        worth = totals.sum() ** 2 / (totals @ totals)
        for axis, name in enumerate(data.event_names[: data.n_events]):
            for side, what in (1, "with"), (0, "without"):
                is_known = np.isfinite(data.rectangles[:, 2 * axis + side])
                if 0 < (n := len(set(which[is_known]))) < FEW:
                    return f"subjects {what} {name} in only {count_of(n, 'cluster')}"
    if worth < min(FEW_CLUSTERS, design.n_clusters) / 2:
        return f"most of its weight in about {worth:.0f} of its {units}"
    return ""


def design_effects(fit: MLEResult) -> list[float]:
    """Return the design effect for each event's curve, averaged over the sample's own times."""
    design, boxes = Design(fit.data), close_ends(fit.data.rectangles, fit.data.closed)

    def scores(axis: int) -> Floats:  # The share who are earlier, less the share who are later.
        places = fit.rectangles[:, 2 * axis + 1]
        levels, places = np.append(0, fit.masses[places.argsort()].cumsum()), np.sort(places)
        left, right = boxes[:, 2 * axis : 2 * axis + 2].T
        found = levels[places.searchsorted(left)] + levels[places.searchsorted(right, "right")] - 1
        return np.asarray(found.round(9))

    return [design.effect(scores(axis)) for axis in range(fit.data.n_events)]


def on_design_effect(fit: MLEResult) -> Iterator[Remark]:
    """Yield how many independent subjects the survey is worth."""
    if is_survey(fit.data) and Design(fit.data).n_clusters > 1:
        for axis, effect in enumerate(design_effects(fit)):
            what, counted = f"the curve of {fit.data.event_names[axis]}", fit.data
            if (coin := as_coin(fit.data, axis)) and Design(coin).n_clusters > 1:
                what, counted = f"the prevalence of {fit.data.event_names[axis]}", coin
                effect = effect_on_coin(coin)
            yield note(
                "design effect",
                f"The design effect for {what} is {effect:.1f}: the sample is worth "
                f"{counted.n_subjects / effect:,.0f} independent subjects. The intervals allow "
                "for that.",
                part="estimate",
            )

"""Remarks on a survey's weights, clusters and strata."""

from collections.abc import Iterator

import numpy as np

from .._support.phrases import count_of
from .._support.remark import Remark, caution, note
from .design import Design
from .events import FEW, Event, Margin

# The level of the intervals is rough with fewer clusters than this, or if the clusters are so
# uneven in weight that they are worth less than half as many.
FEW_CLUSTERS = 20
# A part of a larger survey is pointed out only below the fewest with which the level was measured.
FEW_IN_A_PART = 12


def on_design(design: Design) -> Iterator[Remark]:
    """Yield what the design is, and why it may be too small to judge the error by."""
    if not design.is_survey:
        return
    if "weight" in design.traits:
        text = f"Weighted, which by itself gives a design effect of {design.effect_of_weights:.1f}."
        yield note("weighted", text)
    if design.drawn or "cluster" in design.traits:
        parts = [count_of(design.n_drawn, "cluster")] * ("cluster" in design.traits)
        parts += [f"{len(design.drawn):,} strata"] * (len(design.drawn) > 1)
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
    worth, units = design.counts.sum() / design.effect_of_weights, "subjects"
    if "cluster" in design.traits:
        if design.n_clusters < min(design.n_drawn, FEW_IN_A_PART):
            return f"subjects in only {design.n_clusters} of the {design.n_drawn:,} clusters"
        if design.n_drawn < FEW_CLUSTERS:
            return f"only {count_of(design.n_clusters, 'cluster')}, fewer than {FEW_CLUSTERS}"
        which, units = design.units.which, "clusters"
        totals = np.bincount(which, design.totals)
        worth = totals.sum() ** 2 / (totals @ totals)
        for event in design.events:
            for what, is_known in ("with", event.happened), ("without", np.isfinite(event.left)):
                if 0 < (n := len(set(which[is_known]))) < FEW:
                    return f"subjects {what} {event.name} in only {count_of(n, 'cluster')}"
    if worth < min(FEW_CLUSTERS, design.n_clusters) / 2:
        return f"most of its weight in about {worth:.0f} of its {units}"
    return ""


def on_design_effect(design: Design, event: Event, margin: Margin) -> Remark:
    """Say how many independent subjects a survey is worth, given its estimate for an event."""
    what, n, coin = "curve", design.counts.sum(), design.within(seen := event.seen > 0)
    if event.inspections is not None and coin.n_clusters > 1:
        what, n, effect = (
            "prevalence",
            event.n_seen,
            coin.effect(event.happened[seen].astype(float), may_gain=True),
        )
    else:
        effect = design.effect(event.scores(margin).round(9))
    return note(
        "design effect",
        f"The design effect for the {what} of {event.name} is {effect:.1f}: the sample is worth "
        f"{n / effect:,.0f} independent subjects. The intervals allow for that.",
        part="estimate",
    )

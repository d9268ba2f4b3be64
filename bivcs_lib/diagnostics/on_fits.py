"""Remarks on the MLE, the SMLE and a copula."""

from collections.abc import Iterator

import numpy as np

from .._support.phrases import time_text
from .._support.remark import Option, Remark, caution, note
from ..data.cuts import cut, usual_times
from ..data.design import Design
from ..data.exact_times import INCONSISTENT
from ..data.observations import followed, inspected_together, may_be_inconsistent
from ..estimators.result import MLEResult
from ..estimators.smooth_result import SMLEResult
from ..inference.copula import CopulaResult, _best_rival, effect_on_association
from ..inference.families import FAMILIES
from .misfit import PLAIN, misfit
from .on_design import design_effects, on_design_effect

# A rise of the estimate at the edge of the data is mentioned from this size on.
NOTABLE_RISE = 0.01
# So is a share that is smoothed to negative times, and one that lies beyond the data.
LEAK, MUCH_UNSEEN = 0.05, 0.25
# Another family of copulas is plainly better if its log-likelihood is greater by this much.
PLAINLY_BETTER = 3


def on_mle(fit: MLEResult) -> Iterator[Remark]:
    """Yield what is left open by the masses, and then the remarks on the data."""
    if fit.too_many_ties:
        text = "Too many places tie for a choice to be made, so this is any one MLE."
        yield note("many ties", text, part="estimate")
    if not fit.sieved and (fit.unique is False or fit.too_many_ties):
        text = "For the range over all MLEs, use likelihood_interval with critical_value=0."
        yield note("not unique", text, part="estimate")
    for axis, name in enumerate(fit.data.event_names):
        steps, event = fit.rectangles[:, 2 * axis + 1], followed(fit.data, axis)
        late = (steps > event.firm()[1]) & (steps < np.inf)
        if (rise := fit.masses[late].sum()) >= NOTABLE_RISE and event.joined_at() is None:
            yield note(
                "edge",
                f"From {time_text(steps[late].min(), 6)} on, the share with {name} gains "
                f"{rise:.2f} from few subjects. There, quote an interval and not the estimate.",
                part="estimate",
            )
    yield from fit.data.remarks
    if may_be_inconsistent(fit.data):
        yield INCONSISTENT
    yield from on_design_effect(fit)


def rejected_margins(smooth: SMLEResult) -> list[int]:
    """Return the axes on which the data plainly reject a smooth estimate."""
    x, y, design = cut(smooth.data, 0), cut(smooth.data, 1), Design(smooth.data)
    counts = design.totals / design.effect_of_weights
    if smooth.data.clusters is not None and design.n_clusters > 1:
        counts = design.totals / max(design.effect_of_weights, *design_effects(smooth.fit))
    F = smooth.cdf(x.lines[:, None], y.lines)
    misfits = misfit(F, x, y, counts), misfit(F.T, y, x, counts)
    return [axis for axis in (0, 1) if misfits[axis] > PLAIN]


def on_smle(smooth: SMLEResult) -> Iterator[Remark]:
    """Yield the signs that smoothing has gone wrong, each with what to try next."""
    data = smooth.data
    if names := " and ".join(data.event_names[axis] for axis in rejected_margins(smooth)):
        advice: list[str | Option] = ["Report the MLE instead."]
        if smooth.cross_validation is None or not smooth.spread:
            advice = ["Try ", Option("smooth", "auto"), "."]
        elif "log" not in smooth.scale:
            advice = ["Try ", Option("scale", "log"), ", or report the MLE."]
        text = f"the data plainly reject this curve for {names}. "
        yield caution("rejected", text, *advice, part="smoothing")
    just_below_0 = -np.finfo(float).tiny
    shares = smooth.cdf([just_below_0, np.inf], [np.inf, just_below_0])
    for axis, name in enumerate(data.event_names):
        if shares[axis] > LEAK and (usual_times(data, axis) >= 0).all():
            text = f"{shares[axis]:.0%} of {name} is smoothed to negative times. If there are none,"
            yield caution("leak", f"{text} use ", Option("scale", "log"), ".", part="smoothing")
    if may_be_inconsistent(data):
        yield INCONSISTENT


def on_copula(copula: CopulaResult) -> Iterator[Remark]:
    """Yield the reasons why τ may rest on the family more than on the data."""
    if copula.at_boundary:
        low, high = FAMILIES[copula.family].tau_range
        reason = "the data show no positive association, and this family has no other"
        if copula.parameter:
            reason = "the data do not rule out that one time fixes the other"
        text = f"τ is at an end of its range, {low} to {high}: {reason}."
        yield caution("boundary", text, part="association")
    if inspected_together(copula.data):
        text = "With t = u the data see only the diagonal, so τ rests on the family."
        yield note("only the diagonal", text, part="association")
    for name, margin in zip(copula.data.event_names, copula._margins, strict=True):
        if np.diff(margin.levels)[np.isinf(margin.jumps)].sum() > MUCH_UNSEEN:
            yield note(
                "much unseen",
                f"For many, {name} comes after the end of the data, if at all, so τ rests on the "
                "family.",
                part="association",
            )
    rival, top = copula._rival or _best_rival(copula.data, copula._margins, copula.family)
    if (gain := top - copula.log_likelihood) > PLAINLY_BETTER * effect_on_association(copula.data):
        yield caution(
            "wrong family",
            f'family="{rival}" fits better, by {gain:.1f} in log-likelihood. With a wrong family, '
            "τ is biased and its interval can miss.",
            part="association",
        )

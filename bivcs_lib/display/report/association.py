"""Whether the events are related, how strongly, and which comes first."""

from collections.abc import Sequence
from dataclasses import replace

from ...data.observations import inspected_together
from ...estimators.mle import any_mle
from ...estimators.result import MLEResult
from ...inference.copula import fit_copula
from ...inference.families import FamilyName
from ...inference.independence import independence_test
from ...inference.order import order_interval, with_pooled_visits
from .axes import TimeAxis
from .page import Block, Card, Table, Text
from .subjects import as_text

RELATED = (
    "Two events can look related only because both become commoner with time. The test allows for "
    "that. Kendall's τ says how strongly the two times go together, from −1 through 0 to 1. It "
    "needs a model, a copula, so three are tried. An association is no proof of a cause."
)
ORDER = (
    "This assumes that both events are timed on one clock. An event that happens counts as coming "
    "before one that never does, and a tie counts for neither. Wherever the inspections leave the "
    "order open, the intervals allow for both orders, so more subjects may not narrow them."
)
FAMILIES: tuple[FamilyName, ...] = ("frank", "clayton", "gaussian")
# The test's level has been measured from this many subjects on.
ENOUGH = 200


def association_card(fit: MLEResult, axes: Sequence[TimeAxis], n_jobs: int | None) -> Card:
    """Test for independence, and give the τ of the copula that fits best."""
    _require_times(axes)
    data, (x, y) = fit.data, axes
    z, p = independence_test(data)
    test = f"z = {z:.2f}, " + ("p < 0.001" if p < 0.001 else f"p = {p:.3f}")
    verdict = f"The data show no clear association between {x.event} and {y.event} ({test})."
    if p < 0.05:
        other = "early too" if z > 0 else "late"
        verdict = f"Those who have {x.event} early tend to have {y.event} {other} ({test})."

    copulas = [fit_copula(data, family=family) for family in FAMILIES]
    best = max(copulas, key=lambda copula: copula.log_likelihood)
    low, high = best.confidence_interval(rng=0, n_jobs=n_jobs, progress=False)
    strength = (
        f"Kendall's τ is {best.kendall_tau:.2f} (95% interval {low:.2f} to {high:.2f}), if the "
        f"{best.label} is right."
    )
    rows = [
        (each.label, f"{each.kendall_tau:.2f}", f"{each.log_likelihood:,.1f}") for each in copulas
    ]
    caption = "The largest log-likelihood is the best fit. The interval is for that copula alone."
    cautions = best._cautions()
    if data.n_subjects < ENOUGH:
        cautions.append(
            f"With fewer than {ENOUGH} subjects, p is rough, and τ tends to be too strong."
        )
    finding = f"{verdict} {strength}".replace(" -0.", " −0.").replace("= -", "= −")
    table = Table(caption, [("Model", "τ", "Log-likelihood"), *rows])
    return Card([Text(finding), table, *map(as_text, cautions)], finding)


def order_card(fit: MLEResult, axes: Sequence[TimeAxis], n_jobs: int | None) -> Card:
    """Give the intervals for the chance that each event comes first."""
    _require_times(axes)
    data, (x, y) = fit.data, axes
    if x.ends[-1] < y.ends[0] or y.ends[-1] < x.ends[0]:
        raise ValueError("the times of the two events do not overlap, so they may be on two clocks")
    swapped = replace(data, rectangles=data.rectangles[:, [2, 3, 0, 1]], closed=data.closed[::-1])
    intervals = order_interval(fit), order_interval(any_mle(swapped))

    verdict, rows = "The data do not settle which event usually comes first.", []
    for (first, second), (low, high) in zip([(x, y), (y, x)], intervals, strict=True):
        rows.append((f"{first.event} before {second.event}", f"{100 * low:.0f}–{high:.0%}"))
        if low > 0.5:
            verdict = (
                f"In most subjects {first.event} comes before {second.event} (95% interval "
                f"{rows[-1][1]})."
            )
    blocks: list[Block] = [
        Text(verdict),
        Table("The share with each order.", [("Order", "95% interval"), *rows]),
    ]
    if inspected_together(data):
        blocks.append(Text("One inspection shows the order only in those who have just one event."))
    if with_pooled_visits(data):
        blocks.append(Text("The inspection times were pooled into groups for these intervals."))
    return Card(blocks, verdict)


def _require_times(axes: Sequence[TimeAxis]) -> None:
    for axis in axes:
        if axis.is_category:
            raise ValueError(f"{axis.event} looks like a category, and this is for two times")
        if not axis.ends.size:
            raise ValueError(f"{axis.event} was not observed in any subject")

"""Whether the events are related, how strongly, and which comes first."""

from collections.abc import Sequence

from ...data.observations import inspected_together
from ...inference.order import with_pooled_visits
from ..analysis import Analysis
from .axes import TimeAxis
from .page import Block, Card, Listing, Text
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


def association_card(analysis: Analysis, axes: Sequence[TimeAxis]) -> Card:
    """Test for independence, and give the τ of the copula that fits best."""
    x, y = axes
    (z, p), copulas, best, (low, high), remarks = analysis.association
    test = f"z = {z:.2f}, " + ("p < 0.001" if p < 0.001 else f"p = {p:.3f}")
    verdict = f"The data show no clear association between {x.event} and {y.event} ({test})."
    if p < 0.05:
        other = "early too" if z > 0 else "late"
        verdict = f"Those who have {x.event} early tend to have {y.event} {other} ({test})."

    strength = (
        f"Kendall's τ is {best.kendall_tau:.2f} (95% interval {low:.2f} to {high:.2f}), if the "
        f"{best.label} is right."
    )
    rows = [
        (each.label, f"{each.kendall_tau:.2f}", f"{each.log_likelihood:,.1f}") for each in copulas
    ]
    caption = "The largest log-likelihood is the best fit. The interval is for that copula alone."
    finding = f"{verdict} {strength}".replace(" -0.", " −0.").replace("= -", "= −")
    table = Listing(caption, [("Model", "τ", "Log-likelihood"), *rows])
    return Card([Text(finding), table, *map(as_text, remarks)], finding)


def order_card(analysis: Analysis, axes: Sequence[TimeAxis]) -> Card:
    """Give the intervals for the chance that each event comes first."""
    data, (x, y), intervals = analysis.data, axes, analysis.orders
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
        Listing("The share with each order.", [("Order", "95% interval"), *rows]),
    ]
    if inspected_together(data):
        blocks.append(Text("One inspection shows the order only in those who have just one event."))
    if with_pooled_visits(data):
        blocks.append(Text("The inspection times were pooled into groups for these intervals."))
    return Card(blocks, verdict)

"""Whether the events are related, how strongly, and which comes first."""

from collections.abc import Sequence

from ...data.events import inspected_together
from ...inference.order import with_pooled_visits
from ..analysis import Analyses, Analysis, Association
from .axes import TimeAxis, p_text
from .page import Block, Card, Listing, Text
from .subjects import as_text

RELATED = (
    "Two events can look related only because both become commoner with time. The test allows for "
    "that. Kendall's τ says how strongly the two times go together, from −1 through 0 to 1. It "
    "needs a model, a copula. Frank's is used unless another fits plainly better, and all groups "
    "get the same. Clayton's allows no negative τ, so it is used only where the test rules that "
    "out. An association is no proof of a cause."
)
ORDER = (
    "This asks about each subject's own order, which is harder to tell than the average lead. It "
    "assumes that both events are timed on one clock. An event that happens counts as coming "
    "before one that never does, and a tie counts for neither. Wherever the inspections leave the "
    "order open, the intervals allow for both orders, so more subjects may not narrow them."
)


def association_sentence(found: Association, axes: Sequence[TimeAxis]) -> str:
    """Give the verdict of the test, and the strength."""
    (x, y), (z, p), best, (low, high) = axes, found.test, found.best, map(float, found.interval)
    test = f"z = {_signed(z)}, {p_text(p)}; n = {found.n:,}"
    verdict = f"The data show no clear association between {x.event} and {y.event} ({test})"
    if p < 0.05:
        other = "early too" if z > 0 else "late"
        verdict = f"Those who have {x.event} early tend to have {y.event} {other} ({test})"
    tau, interval = _signed(best.kendall_tau), f"95% interval {_signed(low)} to {_signed(high)}"
    if best.at_boundary:
        return f"{verdict}; Kendall's τ reaches {tau}, which is only the cap that the fit allows."
    sentence = f"{verdict}; Kendall's τ is {tau} ({interval}), if the {best.label} is right."
    if (p < 0.05) == (low <= 0 <= high):
        sentence += " The test needs no copula and the interval does, so go by the test."
    return sentence


def association_card(analyses: Analyses, group: Analysis, axes: Sequence[TimeAxis]) -> Card:
    """Test for independence, and give the τ of the family that serves all groups."""
    found = group.association(analyses.family)
    rows = [
        (each.label, _signed(each.kendall_tau), f"{each.log_likelihood:,.1f}")
        for each in group.copulas.values()
    ]
    caption = "A greater log-likelihood is a better fit, but a gain under 3 means little."
    table = Listing(caption, [("Model", "τ", "Log-likelihood"), *rows])
    return Card([Text(association_sentence(found, axes)), *map(as_text, found.remarks), table])


def order_card(analysis: Analysis, axes: Sequence[TimeAxis]) -> Card:
    """Give the intervals for the chance that each event comes first."""
    data, (x, y), intervals = analysis.data, axes, analysis.orders
    verdict, rows = "The data do not settle which event comes first in most subjects.", []
    if analysis.never_apart:
        verdict = (
            f"No subject is known to have had one of {x.event} and {y.event} before the other."
        )
    if sum(high for _, high in intervals) < 0.5:
        verdict = f"In most subjects {x.event} and {y.event} come at the same time."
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
    if inspected_together(*data.events):
        blocks.append(Text("One inspection shows the order only in those who have just one event."))
    if with_pooled_visits(data):
        blocks.append(Text("The inspection times were pooled into groups for these intervals."))
    return Card(blocks)


def _signed(number: float) -> str:
    return f"{number:z.2f}".replace("-", "−")

"""Whether the groups differ in an event, and by how much."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from ...display.fonts import use_installed_fonts
from ..analysis import Analyses
from ..results import Estimated, n_seen
from .axes import TimeAxis, p_text, percent, percents, rounded, time_axis
from .page import Card, Listing, Picture, Text
from .staircases import Staircase, axes_for, draw_labelled
from .subjects import as_text

DIFFER = (
    "Each group is fitted apart, and drawn in its 95% band. Bands that overlap do not show that "
    "the groups are alike, so go by the test. It compares the share with the event, averaged over "
    "the inspection times of all groups together, and can miss curves that cross."
)
NO_DELAY = "Mean times are compared only between groups that were both seen {}."


def difference_sentence(analyses: Analyses, axis: TimeAxis) -> str:
    """Give the test, and the greatest difference from the first group."""
    result, (window, delays) = analyses.comparison(axis.number), analyses.delays(axis.number)
    first, *others = result.fits
    n = sum(n_seen(fit.data, [axis.number]) for fit in result.fits.values())
    test, is_clear = f"{p_text(result.pvalue)}; n = {n:,}", result.pvalue < 0.05
    verdict = (
        "The {} groups differ" if is_clear else "There is no clear difference between the {} groups"
    )
    sentence = f"{verdict.format(len(result.fits))} in {axis.event} ({test})"
    if not delays:
        return f"{sentence}. {NO_DELAY.format(axis.between(window))}"
    title, sentence = max(delays, key=lambda name: abs(delays[name].value)), f"{sentence}: "
    if analyses.whole.data.events[axis.number].inspections is not None and len(others) == 1:
        one, other = map(percent, result.to_frame()["prevalence"])
        sentence += (
            f"its standardised prevalence is {one} for {first} and {other} for {title}, and "
        )
    _, low, high, _ = delay = delays[title]
    amount, interval, side = signed_delay(delay, "later", "earlier")
    sentence += (
        f"{axis.between(window)} it comes on average {axis.lasting(amount)} {side} for {title} "
        f"than for {first} ({interval})."
    )
    if len(delays) > 1:
        sentence += f" That is the greatest of {len(delays)} differences, so it may overstate."
    if is_clear == (low <= 0 <= high):
        sentence += " The test and this interval weigh the times differently, and can disagree."
    return sentence


def signed_delay(delay: Estimated, positive: str, negative: str) -> tuple[str, str, str]:
    """Write a difference as a positive amount, its interval, and the word for its direction."""
    value, low, high, _ = delay
    if value < 0:
        value, low, high, positive = -value, -high, -low, negative
    amount, least, most = rounded(value, low, high)
    return amount, f"95% interval {least} to {most}", positive


def difference_card(
    analyses: Analyses, staircases: Mapping[str, Staircase], axis: TimeAxis
) -> Card:
    """Draw the groups in one panel, and give the test with its table."""
    result, (window, delays) = analyses.comparison(axis.number), analyses.delays(axis.number)
    ax = axes_for(axis, f"share with {axis.event}")
    draw_labelled(ax, {str(title): staircases[str(title)] for title in result.fits})
    alt = f"The share with {axis.event} over time, as one staircase in a band for each group."

    shares = [
        (str(title), f"{n:,}", percent(share), percents(low, high))
        for title, n, share, low, high in result.to_frame().itertuples(index=False)
    ]
    name, statistic = result.score_test or ("Likelihood ratio", result.statistic)
    test = f"{name} test: χ² = {statistic:.2f}, df = {result.df:.3g}, {p_text(result.pvalue)}."
    later = []
    for title, delay in delays.items():
        value, low, high = rounded(*delay[:3])
        later.append((title, value, f"{low} to {high}"))
    caption = (
        f"How much later {axis.event} comes on average than for {shares[0][0]}, in "
        f"{axis.unit or 'time units'}, {axis.between(window)}."
    )
    return Card(
        [
            Picture(ax.figure.figure, alt),
            Listing(
                f"The prevalence of {axis.event}, standardised to the same inspection times.",
                [("Group", "n", "Share", "95% interval"), *shares],
            ),
            Text(test),
            *map(as_text, result.remarks),
            *[Listing(caption, [("Group", "Later by", "95% interval"), *later])] * bool(later),
            *[Text(NO_DELAY.format(axis.between(window)), "absent")]
            * (len(later) < len(shares) - 1),
        ]
    )


def groups_figure(analyses: Analyses) -> Figure:
    """Draw every group in its band, in one panel for each event."""
    n_events = analyses.whole.data.n_events
    figure = Figure(figsize=(7.4, 3.8 * n_events), layout="constrained")
    for number in range(n_events):
        axis = time_axis(analyses.whole, number)
        ax = axes_for(axis, f"share with {axis.event}", figure.add_subplot(n_events, 1, number + 1))
        seen = {name: g for name, g in analyses.groups.items() if n_seen(g.data, [number])}
        draw_labelled(ax, {name: Staircase(group, axis) for name, group in seen.items()})
    figure.suptitle("Each group's estimate, in its pointwise 95% likelihood band", size=11)
    use_installed_fonts(figure)
    return figure

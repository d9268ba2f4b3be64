"""Remarks on a comparison of groups."""

import math
from collections.abc import Iterator

from .._support.remark import Remark, caution, note
from ..data.design import Design, is_survey
from ..data.exact_times import INCONSISTENT
from ..data.follow_up import FEW
from ..data.observations import followed, may_be_inconsistent
from ..inference.comparison import GroupComparison
from .on_design import design_effects, too_few_clusters

# The test's level was measured down to groups of this size.
SMALL_GROUP = 20
# A prevalence is open if the placement of the masses alone moves it this far.
OPEN = 0.1


def on_comparison(result: GroupComparison) -> Iterator[Remark]:
    """Yield which test was made and why, and then the groups about which little can be said."""
    unlike = "The groups were inspected at unlike times"
    if result.score_test:
        text = f"{unlike}, so p compares their curves and not these averages."
        yield note("score test", text, part="groups")
    elif result.df > len(result.fits) - 1:
        text = f"{unlike}, so the test has more degrees of freedom, and errs on the safe side."
        yield note("more freedom", text, part="groups")
    for (name, fit), (least, most) in zip(result.fits.items(), result._placed, strict=True):
        left, right, counts, _ = followed(fit.data, result.axis)
        known = {"events": counts[right < math.inf], "non-events": counts[left > -math.inf]}
        scarce = [f"{FEW} {kind}" for kind, rows in known.items() if rows.sum() < FEW]
        if counts.sum() < SMALL_GROUP or scarce:
            what = f"{SMALL_GROUP} subjects" if counts.sum() < SMALL_GROUP else scarce[0]
            text = f"group {name} has fewer than {what}, so its interval and p are only rough."
            yield caution("small group", text, part="groups")
        if is_survey(fit.data):
            effect = design_effects(fit)[result.axis]
            text = f"In group {name} the design effect is {effect:.1f}, which is allowed for."
            yield note("design effect", text, part="groups")
            if doubt := too_few_clusters(Design(fit.data)):
                text = f"group {name} has {doubt}, so its interval and p are only rough."
                yield caution("few clusters", text, part="groups")
        if most - least >= OPEN:
            yield caution(
                "open prevalence",
                f"any prevalence from {least:.0%} to {most:.0%} fits group {name} equally well, as "
                "it was not seen at all the times of the others. Quote its interval alone, and do "
                "not read a large p as a sign that the groups are alike.",
                part="groups",
            )
    if any(may_be_inconsistent(fit.data) for fit in result.fits.values()):
        yield INCONSISTENT

"""What a report assumes, and how its numbers were made."""

from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError, version

from ...estimators.result import MLEResult
from .page import Section, Text

ASSUMPTIONS = (
    "No program can check the assumptions. The {} are independent, and stand for the "
    "population. An event stays happened, and the tests make no mistakes. The times of the "
    "inspections, and any missing results, have nothing to do with the times of the events. If "
    "time is age, those born in different years share one distribution."
)
ESTIMATES = (
    "The estimate is the nonparametric maximum likelihood estimator for data in rectangles, which "
    "assumes no shape (Groeneboom 2013, The bivariate current status model). It fits both events "
    "together, so each informs the other. The intervals for shares, medians, means and the order "
    "come from the profile likelihood, with the critical value 3.84. That is raised where a result "
    "leans on the first or the last quarter of the inspections, and for a share also beside a "
    "plateau or a jump and with rare events. If both events were inspected once and together, the "
    "interval for each comes from its own results. Each interval holds for its own point, not for "
    "a whole curve. The level rests on simulation, and is rough just before a jump. A restricted "
    "mean counts only the time within its window, and its estimate is halfway between the earliest "
    "and the latest times that the fit allows. The smooth curves spread the estimate with a "
    "triweight kernel."
)
SURVEY = (
    "The estimates use any sampling weights, but counts of subjects do not. Each critical value "
    "and test statistic is scaled by its own design effect (after Rao and Scott 1984), and "
    "referred to Student's law, with as many degrees of freedom as clusters less strata. A group "
    "keeps the design of the whole survey. Resamples draw whole clusters, within any strata."
)
ASSOCIATION = (
    "The test of independence sums the products of each subject's two residuals, from margins that "
    "are fitted alone (after Ding and Wang 2004). The copulas are fitted by maximum likelihood on "
    "those margins (Wang and Ding 2000), and the interval for τ comes from 200 bootstrap resamples."
)


def methods_section(fits: Sequence[MLEResult], n_events: int) -> Section:
    """Return the last section of a report."""
    try:
        release = version("bivcs-lib")
    except PackageNotFoundError:
        release = "(a copy that is not installed)"
    gap = max(max(fit.fenchel_gap, 0) * fit.data.n_subjects for fit in fits)
    closing = (
        f"Made with bivcs_lib {release}. The fit is certified: its log-likelihood is within "
        f"{max(gap, 1e-9):.0e} of the maximum."
    )
    units = "subjects" if fits[0].data.clusters is None else "clusters"
    texts = [ASSUMPTIONS.format(units), ESTIMATES, *[ASSOCIATION] * (n_events == 2)]
    texts += [*[SURVEY] * fits[0].data._design.is_survey, closing]
    return Section("Assumptions and methods", [Text(text) for text in texts])

"""The two published data sets that ship with the library."""

from dataclasses import replace
from importlib.resources import files

import numpy as np

from ._support.arrays import Floats
from .data.observations import Observations

__all__ = ["betensky_finkelstein", "coal_miners"]


def _columns(name: str) -> Floats:
    with files("bivcs_lib.data").joinpath(name).open() as file:
        return np.loadtxt(file, delimiter=",", skiprows=1, unpack=True)


def betensky_finkelstein() -> Observations:
    """Months to CMV shedding (X) and to MAC colonisation (Y) in the AIDS study ACTG 181.

    Times are rounded to quarters, and the intervals include both ends.

    References
    ----------
    Betensky, R. A. and Finkelstein, D. M. (1999). A non-parametric maximum likelihood estimator
    for bivariate interval censored data. Statistics in Medicine 18, 3089–3100. The rows are those
    tabulated in Groeneboom (2013), The bivariate current status model.

    Examples
    --------
    >>> betensky_finkelstein()
    Observations: 204 subjects in 87 rectangles, read as [L1, R1] × [L2, R2]
    """
    *ends, counts = _columns("betensky_finkelstein.csv")
    data = Observations.from_intervals(*ends, counts=counts, closed="both")
    return replace(data, event_names=("CMV", "MAC"), time_names=("months", "months"))


def coal_miners() -> Observations:
    """Age in years at the onset of breathlessness (X) and of wheeze (Y) in British coal miners.

    Each miner was asked once about both symptoms, and his age is the midpoint of a five-year
    group. With one inspection time for both events, only the margins and F(t, t) are identified.
    To read the survey as current status data is to assume that symptoms persist, and that miners
    who have them do not leave.

    References
    ----------
    Ashford, J. R. and Sowden, R. R. (1970). Multi-variate probit analysis. Biometrics 26, 535–546.

    Examples
    --------
    >>> coal_miners()
    Observations: 18,282 subjects in 36 rectangles, read as (L1, R1] × (L2, R2]
      With t = u, only the margins and F(t, t) are identified.
    """
    *columns, counts = _columns("coal_miners.csv")
    data = Observations.from_current_status(*columns, counts=counts)
    return replace(data, event_names=("breathlessness", "wheeze"), time_names=("age", "age"))

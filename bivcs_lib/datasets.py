"""The published data sets that ship with the library."""

from dataclasses import replace
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from .data.observations import Observations
from .data.traits import COVARIATE

__all__ = ["betensky_finkelstein", "coal_miners", "mice"]


def _columns(name: str, kind: type = float) -> NDArray[Any]:
    with files("bivcs_lib.data").joinpath(name).open() as file:
        return np.loadtxt(file, kind, delimiter=",", skiprows=1, unpack=True)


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

    The men were smokers without pneumoconiosis. Each was asked once about both symptoms, and his
    age is the midpoint of a five-year group. With one inspection time for both events, only the
    margins and F(t, t) are identified. To read the survey as current status data is to assume that
    symptoms persist, and that miners who have them do not leave.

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


def mice() -> Observations:
    """Age in days at the onset of a lung tumour in 144 mice, with the covariate ``environment``.

    Each mouse was examined when it died. These tumours do not kill, so its death is an inspection.
    There were 96 in a conventional environment, and 48 in a germ-free one.

    References
    ----------
    Hoel, D. G. and Walburg, H. E. (1972). Statistical analysis of survival experiments. Journal of
    the National Cancer Institute 49, 361–372.

    Examples
    --------
    >>> {name: group.n_subjects for name, group in mice().groupby("environment").items()}
    {'conventional': 96, 'germ-free': 48}
    """
    age, tumour, environment = _columns("mice.csv", str)
    data = Observations.from_current_status(age.astype(float), delta1=tumour.astype(int))
    traits = {f"{COVARIATE}environment": environment.astype(StringDType())}
    return replace(
        data, event_names=("tumour", "Y"), time_names=("age (days)", "u"), _traits=traits
    )

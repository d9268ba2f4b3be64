"""Nonparametric estimation from bivariate current status and interval-censored data.

Every observation is a rectangle, and the Fenchel process both certifies the MLE and computes it.
Plots are in ``bivcs_lib.display``, which is imported on its own because it loads Matplotlib.

>>> import bivcs_lib as bivcs
>>> fit = bivcs.mle(bivcs.datasets.betensky_finkelstein())
>>> round(fit.log_likelihood, 4), fit.converged
(-293.7388, True)
"""

from .data import datasets
from .data.observations import Observations
from .estimators.mle import mle
from .estimators.result import MLEResult

__all__ = ["MLEResult", "Observations", "datasets", "mle"]

"""Nonparametric estimation from bivariate current status and interval-censored data.

Every observation is a rectangle, and the Fenchel process both certifies the MLE and computes it.
Plots are in ``bivcs_lib.display``, which is imported on its own because it loads Matplotlib.

>>> import bivcs_lib as bivcs
>>> fit = bivcs.mle(bivcs.datasets.betensky_finkelstein())
>>> round(fit.log_likelihood, 4), fit.converged
(-293.7388, True)
"""

import sys
from typing import TYPE_CHECKING

from . import datasets, simulation
from ._support.errors import (
    BiasWarning,
    CheckpointWarning,
    ConvergenceWarning,
    EdgeWarning,
    EmptyWindowWarning,
    InconsistencyWarning,
    NotApplicable,
    SlowFitWarning,
)
from ._support.lazy import on_first_use
from ._support.remark import Remark
from .data.observations import Observations
from .estimators.least_squares import LeastSquaresResult, isotonic_least_squares
from .estimators.maximal import maximal_intersections
from .estimators.mle import mle
from .estimators.plug_in import PlugInGrid, PlugInResult, plug_in
from .estimators.result import MLEResult
from .estimators.selection import select_bandwidth
from .estimators.sieve import random_sieve, sieved_mle
from .estimators.smle import smle
from .estimators.smooth_result import SMLEResult
from .inference.bootstrap import BootstrapResult, bootstrap
from .inference.comparison import GroupComparison, compare_groups
from .inference.copula import CopulaResult, fit_copula
from .inference.independence import IndependenceResult, independence_test
from .inference.interval import ConfidenceInterval
from .inference.likelihood import likelihood_interval, likelihood_ratio
from .inference.margins import margin_table, quantile_interval
from .inference.means import mean_interval
from .inference.order import order_interval
from .inference.prevalence import prevalence_interval

if TYPE_CHECKING:
    from .app.reading.files import read_csv, read_excel
on_first_use(__name__, dict.fromkeys(("read_csv", "read_excel"), ".app.reading.files"))

__all__ = [
    "BiasWarning",
    "BootstrapResult",
    "CheckpointWarning",
    "ConfidenceInterval",
    "ConvergenceWarning",
    "CopulaResult",
    "EdgeWarning",
    "EmptyWindowWarning",
    "GroupComparison",
    "InconsistencyWarning",
    "IndependenceResult",
    "LeastSquaresResult",
    "MLEResult",
    "NotApplicable",
    "Observations",
    "PlugInGrid",
    "PlugInResult",
    "Remark",
    "SMLEResult",
    "SlowFitWarning",
    "bootstrap",
    "compare_groups",
    "datasets",
    "fit_copula",
    "independence_test",
    "isotonic_least_squares",
    "likelihood_interval",
    "likelihood_ratio",
    "margin_table",
    "maximal_intersections",
    "mean_interval",
    "mle",
    "order_interval",
    "plug_in",
    "prevalence_interval",
    "quantile_interval",
    "random_sieve",
    "read_csv",
    "read_excel",
    "select_bandwidth",
    "sieved_mle",
    "simulation",
    "smle",
]

# A pickle names the module of its class, and older ones look for the bootstrap's result here.
sys.modules[f"{__name__}.estimators.bootstrap"] = sys.modules[BootstrapResult.__module__]

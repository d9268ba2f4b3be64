"""True models to draw data from, the limit laws of the estimators, and Monte Carlo studies."""

from .copulas import draw_copula
from .limits import Limit, plug_in_limit, smle_limit
from .models import Model, correlated, linear, tilted, uniform
from .recipes import Estimator
from .study import run_study
from .summary import summarise

__all__ = [
    "Estimator",
    "Limit",
    "Model",
    "correlated",
    "draw_copula",
    "linear",
    "plug_in_limit",
    "run_study",
    "smle_limit",
    "summarise",
    "tilted",
    "uniform",
]

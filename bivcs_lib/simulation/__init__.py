"""True models to draw data from, and the limit laws of the estimators under them."""

from .limits import Limit, plug_in_limit, smle_limit
from .models import Model, correlated, linear, tilted, uniform

__all__ = [
    "Limit",
    "Model",
    "correlated",
    "linear",
    "plug_in_limit",
    "smle_limit",
    "tilted",
    "uniform",
]

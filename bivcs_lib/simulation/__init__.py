"""True models to draw data from."""

from .models import Model, correlated, linear, tilted, uniform

__all__ = ["Model", "correlated", "linear", "tilted", "uniform"]

"""Nonparametric estimation from bivariate current status and interval-censored data.

Every observation is a rectangle, and the Fenchel process both certifies the MLE and computes it.
Plots are in ``bivcs_lib.display``, which is imported on its own because it loads Matplotlib.
The public names are listed in ``__init__.pyi``, and each is loaded when it is first used.

>>> import bivcs_lib as bivcs
>>> fit = bivcs.mle(bivcs.datasets.betensky_finkelstein())
>>> round(fit.log_likelihood, 4), fit.converged
(-293.7388, True)
"""

import lazy_loader

from ._support.stored import admit_old_pickles

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
admit_old_pickles()

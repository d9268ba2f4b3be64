"""From single estimates to bias, spread and error, each with its Monte Carlo standard error."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

CELL = ["model", "n", "estimator", "t", "u", "truth"]


def summarise(estimates: pd.DataFrame) -> pd.DataFrame:
    """Summarise the estimates of ``run_study(..., summary=False)``.

    Parameters
    ----------
    estimates : pandas.DataFrame
        One row for each estimate, with the columns ``model``, ``n``, ``estimator``, ``t``, ``u``,
        ``truth``, ``estimate`` and ``converged``. A study also gives ``replication``, and the
        ``n_masses`` of the underlying MLE (0 for the plug-in estimator).

    Returns
    -------
    pandas.DataFrame
        One row for each model, size, estimator and point, with ``bias``, ``sd`` and ``mse``, none
        of them scaled, and their standard errors ``bias_se``, ``sd_se`` and ``mse_se``. Of all the
        ``replications``, ``not_converged`` counts fits that missed their certificate, which are
        included. ``empty`` counts those with an empty window, which have no estimate to include.
    """
    import pandas as pd

    if missing := [name for name in (*CELL, "estimate", "converged") if name not in estimates]:
        raise ValueError(
            f"the estimates lack the columns {missing}; use summary=False in run_study"
        )
    cell = estimates.groupby(CELL, sort=False, observed=True, dropna=False).ngroup()
    error = estimates["estimate"] - estimates["truth"]
    errors, squares = error.groupby(cell), (error**2).groupby(cell)
    deviations = ((error - errors.transform("mean")) ** 2).groupby(cell)
    sd = errors.std()
    figures = {
        "bias": errors.mean(),
        "bias_se": errors.sem(),
        "sd": sd,
        "sd_se": (deviations.sem() / (2 * sd)).mask(sd == 0, 0.0),  # By the delta method.
        "mse": squares.mean(),
        "mse_se": squares.sem(),
        "replications": errors.size(),
        "not_converged": (~estimates["converged"]).groupby(cell).sum(),
        "empty": errors.size() - errors.count(),
    }
    return estimates[CELL].groupby(cell).first().join(pd.DataFrame(figures)).reset_index(drop=True)

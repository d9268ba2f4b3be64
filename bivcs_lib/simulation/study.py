"""Monte Carlo studies over models, sample sizes, estimators and points."""

from __future__ import annotations

import json
import os
import zlib
from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import Rng, seed_sequence
from .._support.arrays import Floats
from .._support.errors import ConvergenceWarning, EmptyWindowWarning, warn
from ..estimators.mle import quiet_mle
from ..estimators.sieve import quiet_sieved_mle, random_sieve
from .checkpoint import Key
from .models import Model, uniform
from .plan import (
    Plan,
    checked_estimators,
    checked_inspection,
    checked_models,
    checked_points,
    checked_replications,
)
from .recipes import Estimator, plug_in_values, values_from_fit
from .runner import run_replications
from .summary import summarise

if TYPE_CHECKING:
    import pandas as pd

# Each takes about 250 bytes while they are laid out and summarised.
MAX_ESTIMATES = 20_000_000


def run_study(
    models: Iterable[Model],
    sizes: Iterable[int],
    estimators: Mapping[str, Estimator],
    t: ArrayLike,
    u: ArrayLike,
    *,
    replications: int | Mapping[int, int] = 1000,
    inspection: Model | None = None,
    rng: Rng = None,
    n_jobs: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = True,
    summary: bool = True,
) -> pd.DataFrame:
    """Draw many samples from each model at each size, and apply each estimator at each point.

    A replication's seed depends only on ``rng``, the model, the sample size and its own number.
    So the results do not depend on the workers or on the order, and a part of a study can be
    repeated alone. All estimators see the same samples.

    Parameters
    ----------
    models : iterable of Model
    sizes : iterable of int
    estimators : mapping from names to Estimator
    t, u : array_like
        The points, which broadcast.
    replications : int, or a mapping from each size to an int
    inspection : Model, optional
        The distribution of the inspection times, uniform by default.
    rng : int, SeedSequence or Generator, optional
    n_jobs : int, optional
        Workers, as for joblib: −1 uses all cores. Inside ``joblib.parallel_config("dask")`` the
        study runs on the current Dask cluster.
    checkpoint : path, optional
        A file in which finished replications are kept. Run the same call again to resume. It needs
        a fixed ``rng``, and is refused if it was made with other settings.
    progress : bool
        Show a progress bar on standard error.
    summary : bool
        If False, return every single estimate instead, as :func:`summarise` takes them.

    Returns
    -------
    pandas.DataFrame
        See :func:`summarise`.

    Raises
    ------
    ValueError
        Before any fit, if there would be over 20 million single estimates.

    Warns
    -----
    ConvergenceWarning, EmptyWindowWarning
        Once each, if any fit did not converge or any window was empty. The table counts them.
    CheckpointWarning
        If the checkpoint holds results of another version of the library, NumPy, SciPy or numba.

    Examples
    --------
    >>> from bivcs_lib.simulation import linear
    >>> setting = [linear()], [100], {"MLE": Estimator("mle")}, 0.6, 0.6
    >>> table = run_study(*setting, replications=20, rng=1, progress=False)
    >>> table[["n", "truth", "replications", "not_converged"]]
         n  truth  replications  not_converged
    0  100  0.216            20              0
    """
    if checkpoint is not None and rng is None:
        raise ValueError("a checkpoint needs a fixed seed, such as rng=1")
    t, u = checked_points(t, u)
    plan = Plan(
        models=checked_models(models),
        inspection=checked_inspection(inspection or uniform()),
        replications=checked_replications(sizes, replications),
        estimators=checked_estimators(estimators),
        t=t,
        u=u,
        entropy=seed_sequence(rng).generate_state(4).tolist(),
    )
    if plan.n_estimates() > MAX_ESTIMATES:
        raise ValueError(
            f"a study of {plan.n_estimates():,} estimates is over the limit of {MAX_ESTIMATES:,}; "
            "run one model or one sample size at a time, which gives the same results"
        )
    outcomes = run_replications(
        partial(_replicate, plan),
        plan.keys(),
        plan.settings(),
        checkpoint=checkpoint,
        n_jobs=n_jobs,
        progress=progress,
    )

    estimates = _lay_out(plan, outcomes)
    if failed := int((~estimates["converged"]).sum()):
        message = f"{failed:,} estimates come from fits that did not converge"
        warn(message, ConvergenceWarning)
    if empty := int(estimates["estimate"].isna().sum()):
        message = f"{empty:,} estimates are NaN because of an empty window"
        warn(message, EmptyWindowWarning)
    return summarise(estimates) if summary else estimates


def _replicate(plan: Plan, key: Key) -> Floats:
    """Draw one sample, and return the flat array that ``checkpoint`` describes."""
    position, n, number = key
    model = plan.models[position]
    # The seed follows the model itself, and not its position, which differs between studies.
    identity = zlib.crc32(json.dumps(model.components).encode())
    seed = np.random.SeedSequence(plan.entropy, spawn_key=(identity, n, number))
    for_data, for_sieve = seed.spawn(2)
    data = model.sample(n, inspection=plan.inspection, rng=for_data)

    rows, full, sieved = [], None, None  # Each kind of MLE is fitted once, if it is needed.
    for estimator in plan.estimators.values():
        if estimator.method == "plug_in":
            values = plug_in_values(estimator, data, plan.t, plan.u)
            converged, n_masses = True, 0
        else:
            if estimator.sieve:
                sieved = sieved or quiet_sieved_mle(data, random_sieve(n, rng=for_sieve))
                fit = sieved
            else:
                full = full or quiet_mle(data)
                fit = full
            values = values_from_fit(estimator, fit, plan.t, plan.u)
            converged, n_masses = fit.converged, len(fit.masses)
        rows.append(np.append(values, [converged, n_masses]))
    return np.concatenate(rows)


def _lay_out(plan: Plan, outcomes: Mapping[Key, Floats]) -> pd.DataFrame:
    """Make a table with a row for each replication, estimator and point, in that order."""
    import pandas as pd

    keys = plan.keys()
    n_samples, n_estimators, n_points = len(keys), len(plan.estimators), len(plan.t)
    stacked = np.array([outcomes[key] for key in keys]).reshape(n_samples, n_estimators, -1)
    values, converged, n_masses = stacked[:, :, :n_points], stacked[:, :, -2], stacked[:, :, -1]
    truth = np.array([model.cdf(plan.t, plan.u) for model in plan.models])

    # For each row of the table: which sample it is about, which estimator, and which point.
    sample, estimator, point = (index.ravel() for index in np.indices(values.shape))
    model, n, number = np.array(keys)[sample].T
    model_names = pd.Index([each.name for each in plan.models])
    return pd.DataFrame(
        {
            "model": pd.Categorical.from_codes(model, model_names),
            "n": n,
            "estimator": pd.Categorical.from_codes(estimator, pd.Index(list(plan.estimators))),
            "t": plan.t[point],
            "u": plan.u[point],
            "truth": truth[model, point],
            "replication": number,
            "estimate": values[sample, estimator, point],
            "converged": converged[sample, estimator] == 1,
            "n_masses": n_masses[sample, estimator].astype(int),
        }
    )

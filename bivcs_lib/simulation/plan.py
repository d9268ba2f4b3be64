"""The checked settings of a study, which travel to the workers and are kept in its checkpoint."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import whole_number
from .._support.arrays import Floats, broadcast_floats
from .checkpoint import Key
from .models import Model
from .recipes import Estimator


@dataclass(frozen=True)
class Plan:
    """Everything on which the results of a study depend."""

    models: list[Model]
    inspection: Model
    #: The number of replications for each sample size.
    replications: dict[int, int]
    estimators: dict[str, Estimator]
    t: Floats
    u: Floats
    #: The root of all the seeds.
    entropy: list[int]

    def settings(self) -> dict[str, Any]:
        """Return the plan as a checkpoint records it."""
        return {
            "models": [asdict(model) for model in self.models],
            "sizes and replications": sorted(self.replications.items()),
            "estimators": [(name, asdict(each)) for name, each in self.estimators.items()],
            "points": [self.t.tolist(), self.u.tolist()],
            "inspection": asdict(self.inspection),
            "rng": self.entropy,
        }

    def keys(self) -> list[Key]:
        """List the replications."""
        return [
            (position, n, number)
            for position in range(len(self.models))
            for n, count in self.replications.items()
            for number in range(count)
        ]

    def n_estimates(self) -> int:
        """Count the single estimates that the study makes."""
        n_samples = len(self.models) * sum(self.replications.values())
        return n_samples * len(self.estimators) * len(self.t)


def checked_models(models: Iterable[Model]) -> list[Model]:
    """Return a list of models with different names."""
    listed = list(models) if isinstance(models, Iterable) else []
    if not listed or not all(isinstance(model, Model) for model in listed):
        raise ValueError("models must be a list of models, such as [linear()]")
    if len({model.name for model in listed}) < len(listed):
        raise ValueError("the models must have different names")
    return listed


def checked_inspection(inspection: Model) -> Model:
    """Return the model of the inspection times."""
    if not isinstance(inspection, Model):
        raise ValueError(f"inspection must be a model, such as tilted(), not {inspection!r}")
    return inspection


def checked_replications(
    sizes: Iterable[int], replications: int | Mapping[int, int]
) -> dict[int, int]:
    """Return the number of replications for each of some different sample sizes."""
    listed = [whole_number("n", n, least=1) for n in sizes] if np.iterable(sizes) else []
    if not listed or len(set(listed)) < len(listed):
        raise ValueError("sizes must be a list of different sample sizes, such as [100, 500]")
    counts = {}
    for n in listed:
        count = replications.get(n) if isinstance(replications, Mapping) else replications
        counts[n] = whole_number(f"replications for n = {n}", count, least=1)
    return counts


def checked_estimators(estimators: Mapping[str, Estimator]) -> dict[str, Estimator]:
    """Return at least one estimator, by its name."""
    named = dict(estimators) if isinstance(estimators, Mapping) else {}
    if not named or not all(isinstance(each, Estimator) for each in named.values()):
        raise ValueError('estimators must be like {"MLE": Estimator("mle")}')
    return named


def checked_points(t: ArrayLike, u: ArrayLike) -> tuple[Floats, Floats]:
    """Return at least one point, and no point twice, as two vectors."""
    t, u = (times.ravel() for times in broadcast_floats(t=t, u=u))
    n_distinct = len(set(zip(t, u, strict=True)))
    if len(t) == 0 or n_distinct < len(t) or np.isnan([t, u]).any():
        raise ValueError("t and u must give at least one point, without NaN or repeats")
    return t, u

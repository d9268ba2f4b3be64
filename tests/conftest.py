import os

import pytest
from hypothesis import HealthCheck, settings

import bivcs_lib as bivcs
from bivcs_lib.inference import profile
from bivcs_lib.solver.problem import Problem

settings.register_profile(
    "quick",
    max_examples=int(os.environ.get("EXAMPLES", 40)),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def cmv():
    return bivcs.datasets.betensky_finkelstein()


@pytest.fixture(scope="session")
def cmv_fit(cmv):
    return bivcs.mle(cmv)


@pytest.fixture
def exact_rule(monkeypatch):
    """Make the measurements for a default critical value as accurate as any other end."""
    monkeypatch.setattr(profile, "NEAR", 0)


@pytest.fixture
def one_iteration(monkeypatch):
    """Make every fit stop, without its certificate, after its first step."""
    solve = Problem.solve
    monkeypatch.setattr(
        Problem, "solve", lambda problem, *_, **__: solve(problem, max_iterations=1)
    )

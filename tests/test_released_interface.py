"""A program written for a release keeps working. Lines are added to released.txt, never removed."""

from pathlib import Path

import pytest
from public_names import PUBLIC, describe

LINES = (Path(__file__).parent / "data" / "released.txt").read_text().splitlines()
RELEASED = {name: arguments for name, *arguments in map(str.split, LINES)}


@pytest.mark.parametrize("name", RELEASED)
def test_released_calls_still_bind(name):
    then, now = RELEASED[name], describe(PUBLIC[name])
    now = [name[:-1] if name[:-1] in then else name for name in now]  # It may gain a default.
    positional = [argument for argument in then if argument[0] != "*"]
    assert now[: len(positional)] == positional
    assert set(then) <= set(now)
    assert all(argument.endswith("=") for argument in set(now) - set(then))


@pytest.mark.parametrize("name", PUBLIC)
def test_new_names_and_arguments_are_recorded(name):
    recorded = {argument.rstrip("=") for argument in RELEASED[name]}
    assert {argument.rstrip("=") for argument in describe(PUBLIC[name])} == recorded


def test_the_data_sets_can_be_imported_by_name():
    from bivcs_lib.datasets import coal_miners

    assert coal_miners().n_subjects == 18_282

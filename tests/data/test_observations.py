"""What Observations accepts, and how it refuses the rest."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy import inf, nan
from numpy.testing import assert_array_equal

from bivcs_lib import Observations, mle

STATUS = {"t": [1, 2, 3], "u": [4, 5, 6], "delta1": [1, 0, 1], "delta2": [0, 0, 1]}
INTERVALS = {"left1": [0, 1, 2], "right1": [1, 2, 3], "left2": [0, 0, 0], "right2": [5, 5, 5]}
ROW_1 = "row 1 (counting from 0): "


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"t": [1, nan, 3]}, ROW_1 + "t is missing (NaN)"),
        ({"u": [1, None, None]}, ROW_1 + "u is missing (NaN) (2 rows have this fault)"),
        ({"u": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, ROW_1 + "u is missing"),
        ({"delta1": pd.array([True, None, False])}, ROW_1 + "delta1 is missing"),
        ({"delta1": [1, 2, 0]}, ROW_1 + "delta1 is 2, not 0 or 1"),
        ({"delta2": [1, 0.5, 0]}, ROW_1 + "delta2 is 0.5, not 0 or 1"),
        ({"t": [1, inf, 3]}, ROW_1 + "t = inf with delta1 = 0 is an empty interval at infinity"),
        ({"t": [1, inf, 3], "delta1": [1, 1, 1]}, ROW_1 + "t = inf is no inspection time"),
        ({"u": [1, 2, -inf]}, "row 2 (counting from 0): u = -inf with delta2 = 1 is an empty"),
        ({"t": [1, "2", 3]}, ROW_1 + "t is '2', which is not a number"),
        ({"t": [1, 2j, 3]}, ROW_1 + "t is 2j, which is not a number"),
        ({"t": [1, 2**53 + 1, 3]}, ROW_1 + "t is beyond 2**53"),
        ({"t": np.array([1, 2, 3], "m8[D]")}, "t holds dates or durations"),
        ({"t": 1}, "t must hold one number per row, but has shape ()"),
        ({"t": [[1], [2], [3]]}, "has shape (3, 1)"),
        ({"t": [1, [2, 3], 3]}, "t must hold one number per row, but it is ragged"),
        ({"u": [1, 2]}, "row 2 (counting from 0) is incomplete: the columns have unequal lengths"),
        ({"counts": [1]}, "delta2 has 3, counts has 1"),
        ({"counts": [1, -1, 1]}, ROW_1 + "the count -1 is negative"),
        ({"counts": [1, 1.5, 1]}, ROW_1 + "the count 1.5 is not a whole number"),
        ({"counts": [1, inf, 1]}, ROW_1 + "the count inf is not a whole number"),
        ({"counts": [1, nan, 1]}, ROW_1 + "the count is missing"),
        ({"counts": [1, 1e300, 1]}, "the counts add up to more than 2**53"),
        ({"counts": [0, 0, 0]}, "no subjects: every count is 0"),
        (dict.fromkeys(STATUS, ()), "no subjects: there are no rows"),
    ],
)
def test_bad_current_status_data(change, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        Observations.from_current_status(**STATUS | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"left1": [0, 2.5, 2]}, ROW_1 + "left1 = 2.5 is greater than right1 = 2"),
        ({"right2": [5, nan, 5]}, ROW_1 + "right2 is missing (NaN)"),
        ({"left2": [0, inf, 0], "right2": [5, inf, 5]}, ROW_1 + "left2 and right2 are both inf"),
        ({"left1": [0, -inf, 0], "right1": [5, -inf, 5]}, "both -inf, an empty interval"),
        ({"left1": [9, 9, 0], "counts": [0, 1, 1]}, ROW_1 + "left1 = 9 is greater"),
        ({"closed": "left"}, "closed must be"),
        ({"closed": ("right", "both", "both")}, "closed must be"),
        ({"closed": True}, "closed must be"),
    ],
)
def test_bad_intervals(change, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        Observations.from_intervals(**INTERVALS | change)


@pytest.mark.parametrize(
    "convert",
    [
        list,
        tuple,
        lambda values: np.array(values, np.uint8),
        lambda values: np.array(values, np.float32),
        lambda values: np.array(values, float),
        lambda values: np.array(values, bool if max(values) == 1 else int),
        lambda values: pd.Series(values, index=[7, 3, 5]),
        lambda values: pd.Series(values, dtype="Int64"),
        lambda values: pd.Series(values, dtype=object),
        lambda values: pd.Series(values, dtype="category"),
    ],
)
def test_containers_work_and_are_left_alone(convert):
    plain = STATUS | {"counts": [2, 1, 4]}
    columns = {name: convert(values) for name, values in plain.items()}
    data = Observations.from_current_status(**columns)
    mle(data)
    assert_array_equal(data.rectangles, [[-inf, 1, 4, inf], [2, inf, 5, inf], [-inf, 3, -inf, 6]])
    assert data.n_subjects == 7
    assert {name: list(column) for name, column in columns.items()} == plain


def test_later_changes_to_the_input_do_not_reach_the_data():
    left = np.array([0.0, 1.0, 2.0])
    data = Observations.from_intervals(**INTERVALS | {"left1": left})
    left[0] = -5
    assert data.rectangles[0, 0] == 0


def test_rows_with_count_zero_are_ignored_whatever_they_hold():
    data = Observations.from_intervals(**INTERVALS | {"left1": [0, nan, 2]}, counts=[1, 0, 3])
    assert data.rows.tolist() == [0, 2]
    assert_array_equal(mle(data).masses, [0.25, 0.75])


def test_each_coordinate_has_its_own_convention():
    touching_in_x = ([0, 1], [1, 2], [0, 0], [1, 1])
    assert (
        len(mle(Observations.from_intervals(*touching_in_x, closed=("both", "right"))).masses) == 1
    )
    assert (
        len(mle(Observations.from_intervals(*touching_in_x, closed=("right", "both"))).masses) == 2
    )

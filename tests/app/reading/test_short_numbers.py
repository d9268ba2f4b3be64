"""Numbers that were stored in too few bits are mended, or refused."""

import io
import struct

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal

import bivcs_lib as bivcs

TIMES = [0.1, 0.3, 2.5, 12.25, 17.3, 64.2]


def cut(times, length):
    """Zero the last bytes of each double, as SAS does."""
    return [struct.unpack(">d", struct.pack(">d", t)[:length].ljust(8, b"\0"))[0] for t in times]


def read(left, right, **options):
    return bivcs.Observations.from_frame(pd.DataFrame({"L": left, "R": right}), **options)


@pytest.mark.parametrize("length", range(3, 8))
def test_a_short_column_is_tied_with_a_full_one(length):
    data = read(TIMES, cut(TIMES, length))
    assert_array_equal(data.rectangles[:, :2].T, [TIMES, TIMES])
    assert "near ties" in [remark.kind for remark in data.remarks]
    stacked = cut(TIMES, length) + TIMES
    assert read(0, stacked).rectangles[:, 1].tolist() == 2 * TIMES
    assert read(0, stacked, near_ties="keep").rectangles[:, 1].tolist() == stacked


def test_short_numerics_as_sas_prints_them_and_transports_them():
    data = bivcs.read_csv(io.BytesIO(b"L,R\n0.1,0.0999999642\n12.1,12.099998474\n"))
    assert data.rectangles[:, :2].tolist() == [[0.1, 0.1], [12.1, 12.1]]
    assert read([12.1], [0xC199 / 16**3]).rectangles[0, 1] == 12.1  # In base 16.


def test_times_that_were_never_short_decimals_are_tied_too():
    years = np.arange(1, 40) / 12
    data = read(years, cut(years, 4))
    assert_array_equal(data.rectangles[:, 0], data.rectangles[:, 1])


def test_a_tie_outlasts_a_column_that_cannot_be_mended():
    data = read(cut([12.1, 17.3], 3), cut([12.1, 123.4], 3))
    assert data.rectangles[0, :2].tolist() == [12.1, 12.1]


@pytest.mark.parametrize("times", [np.arange(1, 2000) / 16, [0.0999, 0.1, 0.09999996, 12.0996]])
def test_times_that_are_meant_stay(times):
    assert_array_equal(read(0, times).rectangles[:, 1], times)


@pytest.mark.parametrize(
    "frame",
    [
        pl.DataFrame({"L": 0, "R": [None, 2**53 + 1]}),
        *(
            pd.DataFrame({"L": 0, "R": pd.Series([None, 2**53 + 1], dtype=object).astype(dtype)})
            for dtype in (object, "Int64", "category")
        ),
    ],
)
def test_whole_numbers_that_no_float_holds_are_refused(frame):
    with pytest.raises(ValueError, match=r"row 1: column 'R' is .*beyond 2\*\*53"):
        bivcs.Observations.from_frame(frame)

"""Inputs for tests: the stored files, and a Hypothesis strategy for small data full of ties."""

import csv
from pathlib import Path

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from bivcs_lib import Observations
from bivcs_lib.simulation import Estimator, linear, uniform

DATA = Path(__file__).parent / "data"
with (DATA / "expected.csv").open() as file:
    EXPECTED = {row["file"]: row for row in csv.DictReader(file)}

# The study that checkpoint_format_1.sqlite holds, except that it has two replications.
SMALL_STUDY = {
    "models": [linear(), uniform()],
    "sizes": [60, 900],
    "estimators": {
        "MLE": Estimator("mle"),
        "sieved SMLE": Estimator("smle", sieve=True),
        "plug-in": Estimator("plug_in", bandwidth=0.4),
    },
    "t": [0.3, 0.6],
    "u": 0.6,
    "replications": 30,
    "rng": 1,
    "progress": False,
    "summary": False,
}


def load(name):
    table = np.genfromtxt(DATA / name, delimiter=",", names=True)
    names = table.dtype.names
    columns = [table[column] for column in names[:4]]
    counts = table["count"] if "count" in names else None
    if names[0] == "t":
        return Observations.from_current_status(*columns, counts=counts)
    return Observations.from_intervals(*columns, counts=counts, closed=EXPECTED[name]["closed"])


def rebuild(data, rectangles=None, counts=None, closed=None):
    rectangles = data.rectangles if rectangles is None else rectangles
    counts = data.counts if counts is None else counts
    return Observations.from_intervals(*rectangles.T, counts=counts, closed=closed or data.closed)


# For a property whose oracle is slow.
fewer = settings(max_examples=max(settings().max_examples // 3, 1))

_ends = st.sampled_from([-np.inf, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0, np.inf])
_intervals = (
    st.tuples(_ends, _ends).map(sorted).filter(lambda ends: ends[0] < np.inf and ends[1] > -np.inf)
)
_closed = st.sampled_from(["right", "both"])


@st.composite
def tied_data(draw, counts=(1, 1, 2, 3, 7)):
    size = draw(st.integers(1, 16))
    row = st.tuples(_intervals, _intervals, st.sampled_from(counts))
    rows = draw(st.lists(row, min_size=size, max_size=size))
    *ends, f = zip(*[(*x, *y, count) for x, y, count in rows], strict=True)
    return Observations.from_intervals(*ends, counts=f, closed=(draw(_closed), draw(_closed)))

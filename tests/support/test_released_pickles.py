"""What the releases pickled still loads, and says and computes what it did then."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import DATA

import bivcs_lib as bivcs

FILE = DATA / "released_objects.pickle"
THEN = pickle.loads(FILE.read_bytes())
OBJECTS = THEN["objects"]


@pytest.mark.parametrize("name", THEN["cdf"])
def test_estimates_are_as_they_were(name):
    assert_allclose(OBJECTS[name].cdf(*THEN["points"]), THEN["cdf"][name], atol=1e-12)


@pytest.mark.parametrize("name", OBJECTS)
def test_summaries_say_all_that_they_said(name):
    words_now = iter(repr(OBJECTS[name]).split())
    assert all(word in words_now for word in THEN["repr"][name].split())  # In the same order.


def test_the_bootstrap_is_found_by_a_program_that_imports_nothing_first():
    script = (
        "import pickle, sys; print(type(pickle.load(sys.stdin.buffer)['objects']['bootstrap']))"
    )
    out = subprocess.check_output([sys.executable, "-c", script], input=FILE.read_bytes())
    assert out.decode().strip() == repr(bivcs.BootstrapResult)
    assert_array_equal(OBJECTS["bootstrap"].confidence_interval, OBJECTS["interval"])


def test_a_sieved_fit_is_still_known_as_one():
    assert OBJECTS["sieved"].sieved and not OBJECTS["mle"].sieved
    assert bivcs.likelihood_interval(OBJECTS["mle"], 0.5, 0.5).high > 0
    with pytest.raises(ValueError, match="not a sieved MLE"):
        bivcs.likelihood_interval(OBJECTS["sieved"], 0.5, 0.5)


def test_format_2_opens_whole():
    then = pickle.loads((DATA / "released_objects_2.pickle").read_bytes())
    objects = then["objects"]
    assert all(repr(each).startswith(then["repr"][name]) for name, each in objects.items())
    for name, values in then["cdf"].items():
        assert_allclose(objects[name].cdf(*then["points"]), values, atol=1e-12)
    assert [remark.severity for remark in objects["data"].remarks] == ["note", "caution"]
    assert [remark.kind for remark in objects["copula"].remarks] == ["boundary", "wrong family"]


THIRD = pickle.loads((DATA / "released_objects_3.pickle").read_bytes())


def test_format_3_keeps_its_estimates_and_its_design():
    objects = THIRD["objects"]
    for name, values in THIRD["cdf"].items():
        assert_allclose(objects[name].cdf(*THIRD["points"]), values, atol=1e-12)
    for data in objects["survey"], objects["survey fit"].data:
        assert data.weights.tolist() == THIRD["weights"]
        assert data.clusters.tolist() == THIRD["clusters"]
    assert objects["mixed fit"].data.rectangles.tolist() == objects["mixed"].rectangles.tolist()


def test_format_3_keeps_its_intervals_and_its_comparison():
    objects = THIRD["objects"]
    for name, ends in THIRD["ends"].items():
        low, high = getattr(objects[name], "confidence_interval", objects[name])
        assert_array_equal([low, high], ends)
    for name, window in THIRD["windows"].items():
        assert objects[name].window == window and repr(objects[name]) == THIRD["repr"][name]
    assert np.isnan(objects["mean"].estimate)  # It had none.
    assert objects["comparison"].to_frame().to_dict("list") == THIRD["table"]
    assert objects["comparison"].score_test.name in repr(objects["comparison"])


def test_format_3_keeps_its_remarks():
    remarks = THIRD["objects"]["remarks"]
    assert [(r.kind, r.severity, r.part, r.text) for r in remarks] == THIRD["remarks"]
    for name in "survey", "coarsened":
        assert repr(THIRD["objects"][name]) == THIRD["repr"][name]


@pytest.mark.parametrize("name", THIRD["objects"])
def test_format_3_prints_and_can_be_stored_again(name):
    old = THIRD["objects"][name]
    assert repr(pickle.loads(pickle.dumps(old))) == repr(old)

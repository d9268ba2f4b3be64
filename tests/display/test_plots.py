"""The plots draw the right numbers in the right places."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy import inf
from numpy.testing import assert_allclose
from samples import EXPECTED, load

import bivcs_lib as bivcs
from bivcs_lib import display

FLAT = [display.plot_masses, display.plot_levels, display.plot_margin, display.plot_fenchel]


def shown_at(ax, x, y):
    mesh = ax.collections[0]
    corners = mesh.get_coordinates()
    row, column = np.searchsorted(corners[:, 0, 1], y), np.searchsorted(corners[0, :, 0], x)
    return mesh.get_array()[row - 1, column - 1]


@pytest.mark.parametrize(
    "data",
    [load(name) for name in EXPECTED if name.endswith(("_100.csv", "_300.csv", "on_an_end.csv"))]
    + [bivcs.Observations.from_intervals(*[[end] for end in (-inf, inf, 1, 1)])],
)
def test_every_plot_renders_for_every_kind_of_data(data):
    fit = bivcs.mle(data)
    axes = [plot(fit) for plot in [*FLAT, display.plot_surface]]
    for ax in [*axes, display.plot_observations(data)]:
        ax.figure.savefig(io.BytesIO(), dpi=30)
        assert ax.has_data() and ax.get_xlabel() and ax.get_ylabel()


@pytest.mark.parametrize("plot", FLAT)
def test_given_axes_are_used_and_keep_their_labels(plot, cmv_fit):
    ax = plt.subplot(xlabel="months")
    assert plot(cmv_fit, ax=ax, xlim=(0, 10)) is ax
    assert (ax.get_xlabel(), ax.get_xlim()) == ("months", (0, 10))


def test_observations_are_shaded_by_the_number_of_subjects():
    ax = display.plot_observations(load("cases/counts_are_subjects.csv"), xlim=(0, 2), ylim=(0, 2))
    assert [shown_at(ax, *at) for at in [(0.5, 0.5), (1.5, 1.5), (0.5, 1.5)]] == [30, 10, 0]


def test_inspections_are_marked_by_outcome():
    data = bivcs.Observations.from_current_status([1, 2, 3], [4, 5, 6], [1, 0, 1], [0, 0, 1])
    marks = {
        c.get_label(): c.get_offsets().tolist() for c in display.plot_inspections(data).collections
    }
    assert marks == {"neither yet": [[2, 5]], "only X": [[1, 4]], "only Y": [], "both": [[3, 6]]}


def test_masses_have_discs_and_unbounded_sides_have_arrows(cmv_fit):
    ax = display.plot_masses(cmv_fit)
    *_, left, right, down, up, discs = ax.collections
    assert_allclose(discs.get_sizes() / discs.get_sizes().sum(), cmv_fit.masses)
    assert [len(arrows.get_offsets()) for arrows in (left, right, down, up)] == [0, 2, 0, 7]
    assert (up.get_offsets()[:, 1] == ax.get_ylim()[1]).all()


def test_margin_shows_the_estimate_and_its_bounds(cmv_fit):
    ax = display.plot_margin(cmv_fit, axis=1)
    assert np.interp(22, *ax.lines[0].get_data()) == pytest.approx(0.130346, abs=1e-6)
    band = ax.collections[0].get_paths()[0]
    assert band.contains_point((22, 0.8)) and not band.contains_point((17, 0.2))


def test_fenchel_picture_shows_lines_of_closed_data(cmv_fit):
    ax = display.plot_fenchel(cmv_fit)
    assert shown_at(ax, 9, 9) == pytest.approx(1)
    assert shown_at(ax, 10.5, 9) == pytest.approx(cmv_fit.fenchel_process(10.5, 9))
    assert shown_at(ax, 10.5, 9) < 0.9


def test_the_slightest_violation_is_orange(cmv_fit):
    for scale, orange in (1, False), (1 - 1e-6, True):
        mesh = display.plot_fenchel(
            cmv_fit, probabilities=scale * cmv_fit.probabilities
        ).collections[0]
        red, _, blue, _ = mesh.to_rgba(mesh.get_array()).reshape(-1, 4).T
        assert (red - blue > 0.2).any() == orange


@pytest.mark.parametrize("plot", [*FLAT, display.plot_surface])
def test_data_in_place_of_a_fit_is_explained(plot, cmv):
    with pytest.raises(ValueError, match=r"mle\(data\).*not Observations"):
        plot(cmv)


def test_level_curves_follow_the_function():
    ax = display.plot_levels(lambda t, u: t * u**2, levels=[0, 0.25, 1])
    t, u = ax.collections[1].get_paths()[0].vertices.T
    assert_allclose(t * u**2, 0.25, atol=1e-4)


def test_bad_plot_options(cmv_fit):
    with pytest.raises(ValueError, match="axis must be 0"):
        display.plot_margin(cmv_fit, axis=2)
    with pytest.raises(ValueError, match="ylim must be two finite"):
        display.plot_masses(cmv_fit, ylim=(0, inf))
    with pytest.raises(ValueError, match="3d"):
        display.plot_surface(cmv_fit, ax=plt.subplot())
    with pytest.raises(ValueError, match="spread must be a positive"):
        display.plot_fenchel(cmv_fit, spread=0)


def test_numbered_quadrants_have_their_numbers_at_the_inspection_points():
    data = bivcs.Observations.from_current_status([1, 2], [5, 3], [1, 0], [0, 1])
    ax = display.plot_observations(data, xlim=(0, 6), ylim=(0, 6), numbered=True)
    assert [(text.get_text(), text.get_position()) for text in ax.texts] == [
        ("1", (1, 5)),
        ("2", (2, 3)),
    ]
    first, second = (area.get_paths()[0] for area in ax.collections)
    assert first.contains_point((0.5, 5.5)) and second.contains_point((5, 1))

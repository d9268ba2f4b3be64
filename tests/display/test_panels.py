"""Where a figure is cut for a narrow page."""

import json
import re

from matplotlib.figure import Figure

from bivcs_lib.display.panels import cuts


def lines_of(mosaic, **shared):
    figure = Figure(figsize=(8, 4), dpi=100, layout="constrained")
    axes = figure.subplot_mosaic(mosaic, **shared)
    figure.colorbar(axes["A"].pcolormesh([[0, 1]]))
    figure.draw_without_rendering()
    found = re.search(r'data-cuts="(.*?)"', cuts(figure, figure.bbox))
    return json.loads(found[1]) if found else []


def test_a_figure_with_nothing_side_by_side_is_left_whole():
    assert lines_of("A") == lines_of("A;B") == []


def test_the_panels_of_the_left_column_come_first():
    (upper,), (lower,), (right,) = lines_of("AB;CB")
    assert upper[1] < lower[1] and max(upper[0], lower[0]) < 50 < right[0]


def test_a_panel_that_shares_its_scale_gets_a_copy_of_it():
    (left,), (scale, right) = lines_of("AB", sharey=True)
    assert scale[:2] == [left[0], right[1]] and 10 < scale[2] < 80 and right[0] > 400

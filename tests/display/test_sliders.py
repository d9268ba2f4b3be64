"""The slider helper in both of its modes. test_pages.py moves the published sliders."""

import base64
import io
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

from bivcs_lib.display import COLORS, sliders
from bivcs_lib.display.style import shades
from bivcs_lib.display.widgets import PAGE, STATIC


@pytest.fixture
def shown(monkeypatch):
    shown = []
    monkeypatch.delenv(STATIC, raising=False)

    def display(widget, metadata=None):
        shown.append(metadata[PAGE] if metadata else widget)

    monkeypatch.setattr("IPython.display.display", display)
    return shown


def pictures(html):
    encoded = re.findall(r"data:image/webp;base64,([\w+/=]+)", html)
    images = (Image.open(io.BytesIO(base64.b64decode(text))) for text in encoded)
    return [np.asarray(image.convert("RGB"), dtype=int) for image in images]


def paint(red_level=1, blue=0):
    plt.figure(figsize=(0.2, 0.2), facecolor=(red_level, 0, blue))


def test_live_sliders_redraw(shown):
    sliders(paint, "A colour.", red_level=[0, 1], blue=[0, 0.2, 7])
    red, blue, picture = shown[0].children
    assert (red.description, red.index, blue.index) == ("red level", 1, 0)
    assert [text for text, _ in blue.options] == ["0", "0.2", "7"]
    assert pictures(picture.value)[0][0, 0].tolist() == [255, 0, 0]
    red.index, blue.index = 0, 1
    assert pictures(picture.value)[0][0, 0].tolist() == [0, 0, 51]
    blue.index = 2
    assert "ValueError" in picture.value
    assert plt.get_fignums() == []


def test_a_page_holds_every_frame_in_order(shown, monkeypatch):
    monkeypatch.setenv(STATIC, "1")
    sliders(paint, "A colour.", red_level=[0, 1], blue=[0, 0.2, 1])
    first, *frames = (picture[0, 0].tolist() for picture in pictures(shown[0]))
    assert first == [255, 0, 0]
    assert frames == [[red, 0, blue] for red in (0, 255) for blue in (0, 51, 255)]


def test_text_stays_text(shown, monkeypatch):
    monkeypatch.setenv(STATIC, "1")
    sliders(lambda word: paint(), '"><b>', word=["</script><b>"])
    assert "<b>" not in shown[0] and shown[0].count("</script>") == 1


def test_axes_do_not_jump_when_labels_grow(shown, monkeypatch):
    def draw(top):
        plt.figure(layout="constrained").add_subplot(ylim=(0, top), facecolor="red")

    monkeypatch.setenv(STATIC, "1")
    sliders(draw, "Empty axes.", top=[1, 100_000])
    _, narrow, wide = (picture[..., 0] - picture[..., 1] > 200 for picture in pictures(shown[0]))
    assert narrow.any() and (narrow == wide).all()


def test_colour_maps_survive(shown):
    ramp = np.linspace(0, 1, 256)
    colours = np.array([shades(COLORS[name])(ramp, bytes=True) for name in ("MLE", "SMLE")])
    sliders(lambda k: plt.figure(figsize=(4, 1), dpi=64).figimage(colours), "Ramps.", k=[0])
    assert abs(pictures(shown[0].children[-1].value)[0][-2:] - colours[..., :3]).max() <= 4


@pytest.mark.parametrize(
    ("draw", "alt", "values", "message"),
    [
        (paint, "", {"blue": [0]}, "alt must describe"),
        (paint, "A colour.", {"blue": []}, "a list of values"),
        (paint, "A colour.", {"green": [0]}, "do not match.*green"),
        (lambda k: None, "Nothing.", {"k": [0]}, "one new figure"),
        (paint, "A colour.", {"blue": range(201)}, "201 frames are too many"),
    ],
)
def test_mistakes_are_explained(shown, monkeypatch, draw, alt, values, message):
    monkeypatch.setenv(STATIC, "1")
    with pytest.raises(ValueError, match=message):
        sliders(draw, alt, **values)

"""A figure with sliders: live widgets in Jupyter, and every frame drawn ahead for a web page."""

import base64
import inspect
import io
import itertools
import math
from collections.abc import Callable, Iterable
from functools import cache
from numbers import Integral, Real
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from .._support.markup import render
from .panels import cuts
from .widgets import load_widgets, show_widgets

# A frame weighs 10 to 30 KB, and all of them are part of the page.
MAX_FRAMES = 200

# Frames are listed with the last slider varying fastest.
SCRIPT = """
const box = document.currentScript.parentElement, inputs = [...box.querySelectorAll("input")];
const show = () => {
  let frame = 0;
  inputs.forEach((input, k) => {
    const text = texts[k][input.value];
    input.setAttribute("aria-valuetext", text);
    input.nextElementSibling.textContent = text;
    frame = frame * texts[k].length + Number(input.value);
  });
  box.querySelector("img").src = frames[frame];
};
box.addEventListener("input", show);
addEventListener("pageshow", show);
"""
IMAGE = """<img src="{{ source }}" alt="{{ alt }}" width="{{ size[0] }}" height="{{ size[1] }}"
style="max-width: 100%; height: auto">"""
PAGE = """<div class="sliders">
{%- for label in frames.labels %}
{% set texts, k = frames.texts[loop.index0], frames.start[loop.index0] %}
<label style="--longest: {{ texts|map('length')|max }}ch"><span>{{ label }}</span><input
type="range" min="0" max="{{ texts|length - 1 }}"
value="{{ k }}" aria-label="{{ label }}" aria-valuetext="{{ texts[k] }}"><span>{{ texts[k] }}</span>
</label>{% endfor %}{{ image|safe }}{{ frames.cuts|safe }}<script>((texts, frames) => {
{{ script|safe }}})(...{{ [frames.texts, pictures]|tojson }});</script></div>"""


def sliders(draw: Callable[..., object], alt: str, /, **values: Iterable[Any]) -> None:
    """Show the figure that ``draw`` makes, with a slider for each of its parameters.

    In Jupyter the sliders are ipywidgets. In the published book they switch between pictures that
    were drawn when it was built, and need neither a kernel nor a network.

    Parameters
    ----------
    draw : callable
        Makes one pyplot figure from keyword arguments, and does not show it. A slider starts at
        its parameter's default, if that is among the values. Fix the axis limits and any seed.
    alt : str
        A description of the figure for readers who cannot see it.
    **values
        The positions of each slider. Its label is the name, with spaces for underscores.

    Examples
    --------
    >>> def draw(slope=2):
    ...     plt.figure().add_subplot(ylim=(0, 3)).plot([0, 1], [0, slope])
    >>> sliders(draw, "A line through the origin.", slope=[1, 2, 3])
    Sliders for slope (run this cell to move them)
    """
    frames = _Frames(draw, alt, {name: list(options) for name, options in values.items()})
    notice = f"Sliders for {' and '.join(frames.labels)} (run this cell to move them)"
    show_widgets(_widgets(frames), notice, lambda: _page(frames))


class _Frames:
    """Draws the picture for one position of the sliders, with its axes where the first had them."""

    def __init__(self, draw: Callable[..., object], alt: str, values: dict[str, list[Any]]) -> None:
        if not (isinstance(alt, str) and alt.strip()):
            raise ValueError("alt must describe the figure for readers who cannot see it")
        if not values or not all(values.values()):
            raise ValueError("give each slider a list of values, such as sample_size=[100, 1000]")
        try:
            arguments = inspect.signature(draw).bind_partial()
            arguments.signature.bind(**values)
        except TypeError as error:
            raise ValueError(f"the sliders do not match the drawing function: {error}") from None
        arguments.apply_defaults()
        defaults = arguments.arguments
        self.draw, self.alt, self.values = draw, alt, values
        self.labels = [name.replace("_", " ") for name in values]
        self.texts = [[_text(value) for value in options] for options in values.values()]
        self.start = tuple(
            options.index(defaults[name]) if name in defaults and defaults[name] in options else 0
            for name, options in values.items()
        )
        self.layout: list[Bbox] = []
        self.size, self.cuts = (0, 0), ""
        self.picture = cache(self._picture)

    def image(self, position: tuple[int, ...]) -> str:
        """Return an HTML image, whose size is known before it is decoded."""
        return render(IMAGE, source=self.picture(position), alt=self.alt, size=self.size)

    def _picture(self, position: tuple[int, ...]) -> str:
        chosen = zip(self.values.items(), position, strict=True)
        before = set(plt.get_fignums())
        try:
            with plt.ioff():
                self.draw(**{name: options[k] for (name, options), k in chosen})
                made = set(plt.get_fignums()) - before
                if len(made) != 1:
                    raise ValueError(
                        "the drawing function must make one new figure and not call plt.show(), "
                        f"but it left {len(made)}"
                    )
                return self._encode(plt.figure(made.pop()))
        finally:
            for number in set(plt.get_fignums()) - before:
                plt.close(number)

    def _encode(self, figure: Figure) -> str:
        if len(self.layout) == len(figure.axes):
            figure.set_layout_engine("none")
            for ax, box in zip(figure.axes, self.layout, strict=True):
                ax.set_position(box)
        canvas, webp = FigureCanvasAgg(figure), io.BytesIO()
        canvas.draw()  # savefig would draw everything twice.
        if not self.layout:
            self.layout = [ax.get_position(original=True) for ax in figure.axes]
            self.cuts = cuts(figure, figure.bbox)
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        self.size = image.size
        image = image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        image.save(webp, "webp", lossless=True, quality=40)
        return "data:image/webp;base64," + base64.b64encode(webp.getvalue()).decode()


def _text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    return f"{int(value):,}" if isinstance(value, Integral) else f"{float(value):g}"


def _page(frames: _Frames) -> str:
    sizes = [len(texts) for texts in frames.texts]
    if math.prod(sizes) > MAX_FRAMES:
        raise ValueError(f"{math.prod(sizes)} frames are too many for a page; {MAX_FRAMES} fit")
    image = frames.image(frames.start)
    pictures = [frames.picture(position) for position in itertools.product(*map(range, sizes))]
    return render(PAGE, frames=frames, image=image, script=SCRIPT, pictures=pictures)


def _widgets(frames: _Frames) -> list[Any]:
    ipywidgets = load_widgets()

    controls = [
        ipywidgets.SelectionSlider(
            options=[(text, k) for k, text in enumerate(texts)],
            value=start,
            description=label,
            continuous_update=False,
            style={"description_width": "8em"},
            layout={"width": "min(100%, 32em)"},
        )
        for label, texts, start in zip(frames.labels, frames.texts, frames.start, strict=True)
    ]
    picture = ipywidgets.HTML(frames.image(frames.start))

    def redraw(_: object) -> None:
        try:
            picture.value = frames.image(tuple(control.index for control in controls))
        except Exception as error:  # Jupyter would hide it in a log, and keep the old picture.
            picture.value = render("<pre>{{ text }}</pre>", text=f"{type(error).__name__}: {error}")

    for control in controls:
        control.observe(redraw, "index")
    return [*controls, picture]

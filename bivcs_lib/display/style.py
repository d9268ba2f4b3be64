"""One look for every figure, and one colour for each estimator."""

import os
from types import MappingProxyType

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap, to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.text import Text

from ..estimators.least_squares import LeastSquaresResult
from ..estimators.plug_in import PlugInGrid, PlugInResult
from ..estimators.result import MLEResult
from ..estimators.smooth_result import SMLEResult
from .panels import record_cuts
from .widgets import STATIC

#: Colours by estimator, from the palette of Okabe and Ito, which colour-blind readers can tell
#: apart. "violation" marks a Fenchel process above 1.
COLORS = MappingProxyType(
    {
        "MLE": "#0072B2",
        "sieved MLE": "#56B4E9",
        "SMLE": "#D55E00",
        "plug-in": "#009E73",
        "least squares": "#CC79A7",
        "truth": "#000000",
        "data": "#666666",
        "violation": "#E69F00",
    }
)

# The four findings of an inspection, in colours of Paul Tol's that no estimator has.
OUTCOMES = (
    ("neither yet", "#BBBBBB", "o"),
    ("only X", "#DDAA33", "^"),
    ("only Y", "#BB5566", "v"),
    ("both", "#004488", "s"),
)
# For further fits in one panel, from the same source.
GROUPS = ("#882255", "#999933", "#332288", "#44AA99", "#CC6677", "#117733", "#AA4499")


def color_of(estimate: object) -> str:
    """Return the colour of a result's estimator, whatever its label, or that of a true function."""
    match estimate:
        case MLEResult(sieved=True):
            return COLORS["sieved MLE"]
        case MLEResult():
            return COLORS["MLE"]
        case SMLEResult():
            return COLORS["SMLE"]
        case PlugInResult() | PlugInGrid():
            return COLORS["plug-in"]
        case LeastSquaresResult():
            return COLORS["least squares"]
    if callable(estimate):
        return COLORS["truth"]
    # An object of the user's own may ask for one of these colours by its name.
    return COLORS.get(getattr(estimate, "label", ""), COLORS["MLE"])


def unused_color(ax: Axes, preferred: str) -> str:
    """Return the preferred colour, or else the first of those that the fewest lines have."""
    taken = [to_hex(line.get_color()) for line in ax.lines]
    return min((preferred, *GROUPS), key=lambda color: taken.count(to_hex(color)))


def literal(text: str) -> str:
    """Keep Matplotlib from reading a user's text as a formula, or hiding it from the legend."""
    text = "".join(c if c.isprintable() else " " for c in str(text)).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def use_other_fonts(figure: Figure, only_to_measure: bool = False) -> None:
    """Let text in other alphabets fall back on the fonts in Matplotlib's list.

    It warns of a letter that none has. Text that a browser will set needs only the font of boxes.
    """
    names = {
        font.name for font in fontManager.ttflist if (font.style, font.weight) == ("normal", 400)
    }
    others = sorted(name for name in names if name.startswith("Last Resort") == only_to_measure)
    for label in figure.findobj(Text):
        if not label.get_text().isascii():
            label.set_fontfamily([*label.get_fontfamily(), *others])


def shades(color: str) -> Colormap:
    """Return a colour map from nearly white, through ``color``, to a darker shade of it."""
    red, green, blue = to_rgb(color)
    if red == green == blue:
        return LinearSegmentedColormap.from_list("shades", ["#fafafa", "0.25"])
    stops = [(0.0, "#fafafa"), (0.7, color), (1.0, to_hex((red / 2, green / 2, blue / 2)))]
    return LinearSegmentedColormap.from_list("shades", stops)


def use_book_style() -> None:
    """Make Matplotlib's defaults those of the book's figures."""
    if os.environ.get(STATIC):
        record_cuts()
    mpl.rcParams.update(
        {
            "figure.figsize": (6.4, 4.0),
            "figure.dpi": 110,
            "figure.constrained_layout.use": True,
            "figure.facecolor": "white",
            "font.size": 11,
            "axes.titlesize": 11,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "legend.frameon": False,
            "legend.fontsize": 10,
        }
    )

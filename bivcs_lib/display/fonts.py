"""Fonts for names in any alphabet. Matplotlib's own has few, and would warn of every letter."""

from collections.abc import Iterator
from contextlib import suppress

from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, findSystemFonts, fontManager, get_font
from matplotlib.text import Text

from .._support.errors import warn


def letters_of(path: str) -> set[int]:
    """Return the code points that a font has."""
    return set(get_font(path).get_charmap())


def lacking_letters(figure: Figure) -> set[int]:
    """Return the code points of a figure's text that the default font does not have."""
    used = {ord(letter) for label in figure.findobj(Text) for letter in label.get_text()}
    return used - {ord("\n")} - letters_of(findfont(Text().get_fontproperties()))


def use_installed_fonts(figure: Figure) -> None:
    """Give the figure's text the fonts that it needs, or else boxes, with one warning."""
    if not (lacking := lacking_letters(figure)):
        return
    families = []
    for path, letters in _installed():
        if lacking & letters:
            fontManager.addfont(path)  # Matplotlib's own list may be older than the font.
            families.append(get_font(path).family_name)
            if not (lacking := lacking - letters):
                break
    for label in figure.findobj(Text):
        label.set_fontfamily([*label.get_fontfamily(), *families])
        label.set_text(label.get_text().translate(dict.fromkeys(lacking, "□")))
    if lacking:
        shown = "".join(map(chr, sorted(lacking)[:10]))
        message = f"no installed font has the letters {shown!r}, so the figure shows boxes for them"
        warn(f"{message}; install one, such as Noto Sans, or use other names", UserWarning)


def _installed() -> Iterator[tuple[str, set[int]]]:
    """Yield the fonts that can be drawn at any size, the upright ones of normal weight first."""
    for path in sorted(findSystemFonts(), key=lambda path: ("regular" not in path.lower(), path)):
        with suppress(RuntimeError, OSError):  # Some cannot be read.
            if get_font(path).scalable and "lastresort" not in path.lower():
                yield path, letters_of(path)

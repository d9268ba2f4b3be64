"""A remark as a value, whose options can be written as each kind of reader would set them."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal, NamedTuple

Part = Literal["data", "estimate", "smoothing", "association", "groups"]
# Writes the option with this name, set to this value.
Wording = Callable[[str, object], str]
# Each of these options is only ever advised with one value.
AS_CALLS = {
    "coarsen": "data.coarsen()",
    "smooth": 'bandwidth="auto" with spread=True',
    "scale": 'scale="log"',
}


def in_python(name: str, value: object) -> str:
    """Write ``missing='keep'``."""
    return AS_CALLS.get(name, f"{name}={value!r}")


# The command and the form each set their own, for as long as they work.
wording: ContextVar[Wording] = ContextVar("wording", default=in_python)


def say(name: str, value: object) -> str:
    """Write an option as the present user would set it."""
    return wording.get()(name, value)


class Option(NamedTuple):
    """A setting that a remark advises."""

    name: str
    value: object


@dataclass(frozen=True)
class Remark:
    """Something that a reader should know about data or a result. ``str`` gives it as printed.

    Attributes
    ----------
    kind : str
        What it is about, such as ``"falling share"``. Test this, and not the text.
    severity : {"note", "caution"}
        A caution says that the result may mislead, and what to do about it.
    part : {"data", "estimate", "smoothing", "association", "groups"}
        The part of an analysis that it concerns.
    """

    kind: str
    severity: Literal["note", "caution"]
    part: Part
    _pieces: tuple[str | Option, ...]

    @property
    def text(self) -> str:
        """The remark in words, with any options as they are written in Python."""
        words = "".join(piece if isinstance(piece, str) else say(*piece) for piece in self._pieces)
        return f"Caution: {words}" if self.severity == "caution" else words

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"Remark({self.kind!r}, {self.severity!r}, {self.part!r}, {self.text!r})"


def note(kind: str, *pieces: str | Option, part: Part = "data") -> Remark:
    """Make a remark that only informs."""
    return Remark(kind, "note", part, pieces)


def caution(kind: str, *pieces: str | Option, part: Part = "data") -> Remark:
    """Make a remark that warns. Its text gets the word "Caution:" before it."""
    return Remark(kind, "caution", part, pieces)

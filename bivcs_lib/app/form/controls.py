"""The form's menus and boxes, and the rules and settings that they stand for."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, get_args

from ..._support.context import setting
from ..._support.markup import render
from ..._support.remark import Wording, wording
from ...data.rules import OPTIONS, Rules
from ...display.widgets import load_widgets
from ..reading.headers import on_header, simplify
from ..reading.roles import FOLLOWED, FOUR_COUNTS, INTERVALS, SECOND, SHORT, STATUS
from ..settings import Categories, Settings, settings_from_text
from ..wording import rules_from_text
from .fields import ENDS, FIELDS, NO_COLUMN, SECTIONS, SHAPES, in_form

# The menus of the file's columns: those that make up the layouts, and the optional ones.
MAIN = (*STATUS, "positives", "total", *FOUR_COUNTS, *INTERVALS, *FOLLOWED)
OPTIONAL = ("count", "weight", "cluster", "stratum", "subject", "entry")
PICKED = (*MAIN, *OPTIONAL, "cluster 1", "subject 1", "by", "origin")
MENUS: dict[str, Iterable[str | None]] = {
    **{name: about.choices for name, about in OPTIONS.items() if about.choices},
    **dict.fromkeys((*PICKED, "sheet"), (None,)),
    "layout": SHAPES,
    "closed": ENDS,
    "categories": get_args(Categories),
    "scale": (None, "linear", "log"),
}


class Controls:
    """A control for each field, by its name, in a row with the line that explains it."""

    def __init__(self) -> None:
        widgets = load_widgets()
        self.each = {name: _control(name) for name in FIELDS}
        self.rows = {}
        for name, control in self.each.items():
            line = widgets.HTML(render("<small>{{ line }}</small>", line=FIELDS[name].help))
            self.rows[name] = widgets.HBox([control, line], layout={"flex_flow": "row wrap"})
        first, *rest = (widgets.VBox([self.rows[k] for k in names]) for names in SECTIONS.values())
        self.children = [first, widgets.Accordion(rest, titles=list(SECTIONS)[1:])]
        self.defaults = self.values()
        #: What the controls held before the user changed any.
        self.untouched = self.values()
        self.names: Sequence[str] = ()

    def values(self) -> dict[str, Any]:
        """Return what each control holds."""
        return {name: control.value for name, control in self.each.items()}

    def clear(self) -> list[str]:
        """Set every control back, and return the labels of those that the user had changed."""
        changed = [name for name, value in self.values().items() if value != self.untouched[name]]
        for name in self.each.keys() - {"sheet"}:
            self.each[name].value = self.untouched[name] = self.defaults[name]
        return [FIELDS[name].label for name in changed]

    def offer_sheets(self, sheets: Sequence[str]) -> None:
        """List the sheets, and take the first."""
        self.each["sheet"].options = sheets
        self.each["sheet"].value = self.untouched["sheet"] = sheets[0]

    def offer_columns(self, names: Sequence[str]) -> None:
        """List these columns in each menu. Keep the user's picks, or else take standard names."""
        picks = {k: v for k, v in self.values().items() if v != self.untouched[k]}
        self.names = list(dict.fromkeys(name for name in names if name.strip()))
        simple = Counter(map(simplify, names))
        unique = {simplify(name): name for name in names if simple[simplify(name)] == 1}
        for ours in PICKED:
            menu = self.each[ours]
            menu.options = ["", *[NO_COLUMN] * (ours in OPTIONAL), *self.names]
            standard = unique.get(simplify(ours)) or unique.get(simplify(SHORT.get(ours, ours)), "")
            self.untouched[ours] = standard if ours in (*MAIN, "count") else ""
            menu.value = picks[ours] if picks.get(ours) in menu.options else self.untouched[ours]
        # As in a file that is read without the form, only the first two layouts go by their names.
        usual, menu = list(SHAPES)[:2], self.each["layout"]
        if menu.value in usual and self._lacking(menu.value):
            for layout in (layout for layout in usual if not self._lacking(layout)):
                menu.value = self.untouched["layout"] = layout

    def arrange(self) -> None:
        """Show only the rows that the file and its layout have a use for."""
        hidden = {name for own in SHAPES.values() for name in own}
        hidden -= set(SHAPES[self.each["layout"].value])
        if len(self.each["sheet"].options) < 2:
            hidden.add("sheet")
        for name, row in self.rows.items():
            row.layout.display = "none" if name in hidden else None
            self.each[name].disabled = name in PICKED and not self.names

    def request(self) -> str:
        """Ask for the columns that the layout still lacks, if any."""
        layout = self.each["layout"].value
        if not (labels := [f'"{FIELDS[ours].label}"' for ours in self._lacking(layout)]):
            return ""
        is_usual = layout == self.defaults["layout"]
        with setting(wording, in_form):
            hint = on_header(self.names, Rules()) if is_usual else ""
        return f'Pick a column under {" and ".join(labels)}, or choose another "Layout"{hint}.'

    def wording(self) -> Wording:
        """Return how messages write an option, given the columns that are picked already."""
        return partial(in_form, picked=self._columns())

    def rules(self) -> Rules:
        """Return the rules for reading the file."""
        typed, columns = self._typed(), self._columns()
        if typed["origin"] and typed["origin date"]:
            both = (in_form(name, typed[name]) for name in ("origin", "origin date"))
            raise ValueError(f"time can count from only one of {' and '.join(both)}")
        typed |= {"closed": "", "origin": typed["origin"] or typed["origin date"]}
        return rules_from_text(
            typed,
            columns=columns,
            closed=ENDS[self.each["closed"].value] if "L1" in columns else "right",
        )

    def settings(self) -> Settings:
        """Return the settings of the analysis."""
        typed = self._typed()
        coarsen = "auto" if typed["coarsen"] else "if needed"
        return settings_from_text(typed, coarsen=coarsen, scale=typed["scale"] or None)

    def _typed(self) -> dict[str, Any]:
        boxes = FIELDS.keys() - {*MENUS, "coarsen"}
        return self.values() | {name: self.each[name].value.strip() for name in boxes}

    def _lacking(self, layout: str) -> list[str]:
        """The second event may be left out, but not half of it."""
        own = [ours for ours in SHAPES[layout] if ours in MAIN]
        has_second = any(self.each[ours].value for ours in own if ours in SECOND)
        needed = [ours for ours in own if ours not in SECOND or (has_second and ours != "u")]
        return [ours for ours in needed if not self.each[ours].value]

    def _columns(self) -> dict[str, object]:
        """Return the mapping of roles. None keeps the reader from taking a column by its name."""
        values = self.values()
        own = (*SHAPES[values["layout"]], "weight", "cluster", "stratum")
        columns: dict[str, Any] = {"count": None} if self.untouched["count"] else {}
        for ours in (ours for ours in own if ours in (*MAIN, *OPTIONAL)):
            name, within = values[ours], values.get(f"{ours} 1")
            if name not in ("", NO_COLUMN):
                columns[ours] = [within, name] if within else name
            elif name or ours in SECOND:
                columns[ours] = None
        if "positives" in columns:
            columns |= {"delta1": columns.pop("positives"), "u": None}
        if columns.get("delta2") or "n11" in columns:
            columns["u"] = columns["u"] or columns["t"]
        return columns


def _control(name: str) -> Any:
    widgets = load_widgets()
    look = {
        "description": FIELDS[name].label,
        "style": {"description_width": "13em"},
        "layout": {"width": "31em"},
    }
    if name in MENUS:
        blank = "" if name in (*PICKED, "sheet") else "automatic"
        options = [(choice or blank, choice or "") for choice in MENUS[name]]
        return widgets.Dropdown(options=options, **look)
    if name == "coarsen":
        return widgets.Checkbox(**look)
    return widgets.Text(continuous_update=False, **look)

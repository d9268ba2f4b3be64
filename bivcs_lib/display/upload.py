"""A form in which a reader of a running notebook uploads a file and gets its fit or its report."""

import base64
import io
from collections.abc import Callable
from html import escape
from typing import Any

import matplotlib.pyplot as plt

from ..data.files import read_either
from ..data.groups import split
from ..data.observations import Observations, from_table, may_be_inconsistent
from ..estimators.mle import mle, slow_fit_notice
from ..inference.margins import quantile_interval
from ..reading.cells import Cells
from ..reading.rules import CHOICES, rules_from_text
from ..reading.wording import in_form
from .overview import plot_overview
from .report import html_report
from .widgets import load_widgets, show_widgets

NOTICE = "The upload form appears here when you run this cell in Jupyter."
# Jupyter drops a longer message before it reaches the kernel, so the form can only warn of it.
LIMIT = (
    "A file may have up to 10 MB. Jupyter drops a larger one without a word, so check the name "
    "above the result. Drag such a file into the file browser, and use <code>read_csv</code> "
    "or <code>read_excel</code>."
)
# The options that are typed, with an example of each.
TYPED = {
    "columns": "t=age,u=age",
    "codes": "2=0,equivocal=",
    "unbounded": "999",
    "origin": "a column, or 2020-01-31",
    "sheet": "its name",
    "by": "a column of groups, for the report",
}


def upload_form() -> None:
    """Show a button for a CSV file or a workbook, the options for reading it, and then its fit.

    A second button makes the page of :func:`html_report`, and offers it as a download. Jupyter lets
    through files of up to 10 MB. The result names the file that it is about.
    """
    form = _Form()
    show_widgets(form.children, NOTICE, lambda: f"<p><em>{NOTICE}</em></p>")


class _Form:
    """The controls, and what happens when they change."""

    def __init__(self) -> None:
        widgets = load_widgets()
        self.file = widgets.FileUpload(accept=".csv,.tsv,.txt,.xlsx", description="CSV or xlsx")
        ends = {"(L, R]": "right", "[L, R]": "both", "(L1, R1], [L2, R2]": ("right", "both")}
        ends["[L1, R1], (L2, R2]"] = ("both", "right")
        self.closed = widgets.Dropdown(description="intervals", options=ends)
        self.options = {
            name: widgets.Text(description=name, placeholder=example, continuous_update=False)
            for name, example in TYPED.items()
        }
        for name, choices in CHOICES.items():
            labelled = {choice or "automatic": choice or "" for choice in choices}
            description = name.replace("_", " ")
            self.options[name] = widgets.Dropdown(description=description, options=labelled)
        self.coarsen = widgets.Checkbox(description="coarsen exact times")
        self.button = widgets.Button(description="Make the report", disabled=True)
        self.report, self.result = widgets.HTML(), widgets.HTML()

        controls = [self.file, self.closed, *self.options.values(), self.coarsen]
        for control in controls:
            control.observe(self.refit, "value")
        self.button.on_click(lambda _: self._fill(self.report, self._report_link))
        self.children = [*controls, widgets.HTML(LIMIT), self.button, self.report, self.result]

    def refit(self, _: object) -> None:
        """Show the fit for the present file and options, and withdraw any older report."""
        self.report.value, self.button.disabled = "", not self.file.value
        if self.file.value:
            self._fill(self.result, self._fit)

    def _fill(self, box: Any, work: Callable[[str], str]) -> None:
        name = self.file.value[0].name
        box.value = f"<p>Fitting {escape(name)}…</p>"
        try:
            box.value = work(name)
        except Exception as error:  # Jupyter would hide it in a log.
            box.value = f"<p>{escape(f'{name}: {error}')}</p>"

    def _read(self) -> tuple[Observations, Cells | None]:
        typed = {option: control.value.strip() for option, control in self.options.items()}
        source = io.BytesIO(self.file.value[0].content)
        table = read_either(source, rules_from_text(typed, in_form), typed["sheet"] or None)
        data = from_table(table, self.closed.value)
        return data.coarsen() if self.coarsen.value else data, table.groups

    def _fit(self, name: str) -> str:
        data, _ = self._read()
        if notice := slow_fit_notice(data):
            self.result.value = f"<p>{escape(f'Fitting {name}: {notice}')}</p>"
        fit, png = mle(data), io.BytesIO()
        with plt.ioff():
            figure = plot_overview(fit, progress=False)
            figure.savefig(png, format="png")
            plt.close(figure)
        medians = [
            quantile_interval(fit, 0.5, axis=k, progress=False) for k in range(data.n_events)
        ]
        address = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
        alt = "The estimate, with the likelihood band of each event."
        summary = fit._summary(median_intervals=medians).html()
        image = f'<img src="{address}" alt="{alt}" style="max-width: 100%">'
        return f"<p><strong>The fit of {escape(name)}</strong></p>{image}{summary}"

    def _report_link(self, name: str) -> str:
        def tell(step: str) -> None:
            self.report.value = f"<p>{escape(step)}…</p>"

        data, labels = self._read()
        if may_be_inconsistent(data):  # Before the split, so that the groups share a grid.
            data = data.coarsen()
        groups = data if labels is None else split(data, labels, self.options["by"].value.strip())
        page = html_report(groups, title=f"Report on {name}", progress=tell)
        address = "data:text/html;base64," + base64.b64encode(page.encode()).decode()
        link = f'<a download="report.html" href="{address}" style="text-decoration: underline">'
        return f"<p>{link}Download the report on {escape(name)}</a></p>"

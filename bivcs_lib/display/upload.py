"""A form in which a reader of a running notebook uploads a file and sees its fit."""

import base64
import io
from html import escape

import matplotlib.pyplot as plt

from ..data.files import read_either
from ..estimators.mle import mle, slow_fit_notice
from ..inference.margins import quantile_interval
from ..reading.rules import CHOICES, rules_from_text
from ..reading.wording import in_form
from .overview import plot_overview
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
}


def upload_form() -> None:
    """Show a button for a CSV file or a workbook, the options for reading it, and then its fit.

    Jupyter lets through files of up to 10 MB. The result names the file that it is about.
    """
    widgets = load_widgets()

    file = widgets.FileUpload(accept=".csv,.tsv,.txt,.xlsx", description="CSV or xlsx")
    closed = widgets.Dropdown(
        description="intervals", options={"(L, R]": "right", "[L, R]": "both"}
    )
    options = {
        name: widgets.Text(description=name, placeholder=example, continuous_update=False)
        for name, example in TYPED.items()
    }
    for name, choices in CHOICES.items():
        labelled = {choice or "automatic": choice or "" for choice in choices}
        options[name] = widgets.Dropdown(description=name.replace("_", " "), options=labelled)
    coarsen = widgets.Checkbox(description="coarsen exact times")
    result = widgets.HTML()

    def refit(_: object) -> None:
        if not file.value:
            return
        name = escape(file.value[0].name)
        result.value = f"<p>Fitting {name}…</p>"
        try:
            typed = {option: control.value.strip() for option, control in options.items()}
            rules, source = rules_from_text(typed, in_form), io.BytesIO(file.value[0].content)
            data = read_either(source, rules, closed.value, typed["sheet"] or None)
            if coarsen.value:
                data = data.coarsen()
            if notice := slow_fit_notice(data):
                result.value = f"<p>Fitting {name}: {escape(notice)}</p>"
            fit, png = mle(data), io.BytesIO()
            with plt.ioff():
                figure = plot_overview(fit, progress=False)
                figure.savefig(png, format="png")
                plt.close(figure)
            axes = range(data.n_events)
            medians = [quantile_interval(fit, 0.5, axis=k, progress=False) for k in axes]
        except Exception as error:  # Jupyter would hide it in a log.
            result.value = f"<p>{name}: {escape(str(error))}</p>"
            return
        address = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
        alt = "The estimate, with the likelihood band of each event."
        summary = fit._summary(median_intervals=medians).html()
        image = f'<img src="{address}" alt="{alt}" style="max-width: 100%">'
        result.value = f"<p><strong>The fit of {name}</strong></p>{image}{summary}"

    controls = [file, closed, *options.values(), coarsen]
    for control in controls:
        control.observe(refit, "value")
    children = [*controls, widgets.HTML(LIMIT), result]
    show_widgets(children, NOTICE, lambda: f"<p><em>{NOTICE}</em></p>")

"""A form in which a reader of a running notebook uploads a CSV file and sees its fit."""

import base64
import io
from html import escape

import matplotlib.pyplot as plt

from ..data.files import read_csv
from ..estimators.mle import mle, slow_fit_notice
from ..inference.margins import quantile_interval
from ..reading.headers import parse_columns
from .overview import plot_overview
from .widgets import load_widgets, show_widgets

NOTICE = "The upload form appears here when you run this cell in Jupyter."
# Jupyter drops a longer message before it reaches the kernel, so the form can only warn of it.
LIMIT = (
    "A file may have up to 10 MB. Jupyter drops a larger one without a word, so check the name "
    "above the result. Drag such a file into the file browser, and use <code>read_csv</code>."
)


def upload_form() -> None:
    """Show a button for a CSV file, the options for reading it, and then its fit.

    Jupyter lets through files of up to 10 MB. The result names the file that it is about.
    """
    widgets = load_widgets()

    file = widgets.FileUpload(accept=".csv,.tsv,.txt", description="CSV file")
    columns = widgets.Text(
        description="columns", placeholder="t=age,u=age", continuous_update=False
    )
    closed = widgets.Dropdown(
        description="intervals", options={"(L, R]": "right", "[L, R]": "both"}
    )
    missing = widgets.Dropdown(description="missing", options=["error", "drop"])
    decimal = widgets.Dropdown(
        description="decimal", options={"detect": None, "point": ".", "comma": ","}
    )
    coarsen = widgets.Checkbox(description="coarsen exact times")
    result = widgets.HTML()

    def refit(_: object) -> None:
        if not file.value:
            return
        name = escape(file.value[0].name)
        result.value = f"<p>Fitting {name}…</p>"
        try:
            data = read_csv(
                io.BytesIO(file.value[0].content),
                columns=parse_columns(columns.value),
                closed=closed.value,
                missing=missing.value,
                decimal=decimal.value,
            )
            if coarsen.value:
                data = data.coarsen()
            if notice := slow_fit_notice(data):
                result.value = f"<p>Fitting {name}: {escape(notice)}</p>"
            fit, png = mle(data), io.BytesIO()
            with plt.ioff():
                figure = plot_overview(fit, progress=False)
                figure.savefig(png, format="png")
                plt.close(figure)
            medians = [quantile_interval(fit, 0.5, axis=k, progress=False) for k in (0, 1)]
        except Exception as error:  # Jupyter would hide it in a log.
            result.value = f"<p>{name}: {escape(str(error))}</p>"
            return
        source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
        alt = "The joint estimate, and its two margins with their likelihood bands."
        summary = fit._summary(median_intervals=medians).html()
        image = f'<img src="{source}" alt="{alt}" style="max-width: 100%">'
        result.value = f"<p><strong>The fit of {name}</strong></p>{image}{summary}"

    controls = [file, columns, closed, missing, decimal, coarsen]
    for control in controls:
        control.observe(refit, "value")
    children = [*controls, widgets.HTML(LIMIT), result]
    show_widgets(children, NOTICE, lambda: f"<p><em>{NOTICE}</em></p>")

"""A form in which a reader of a running notebook uploads a file and gets its fit or its report.

This module says what happens when. ``controls`` has the options, in the words of
``fields``. ``preview`` finds the top of a file, and ``views`` writes the HTML. ``size_check.js``
runs in the browser.
"""

import io
from collections.abc import Callable
from importlib import import_module
from importlib.resources import files
from typing import Any

from numba import njit

from ..._support.context import setting
from ..._support.progress import progress_to
from ..._support.remark import wording
from ...data.rules import Rules
from ...display.widgets import load_widgets, show_widgets
from ..analysis import Analysis, analyse, split
from ..reading.files import read_either
from ..reading.headers import Header
from ..report.assembly import report
from ..wording import groups_from_text
from .controls import Controls
from .fields import in_form
from .preview import previews
from .views import alert, download_html, fit_html, paragraph, preview_html

NOTICE = "The upload form appears here when you run this cell in Jupyter."
# Jupyter drops a message of over 10 MiB, and the button that sent it never sends another.
MOST_BYTES = 10_000_000
LIMIT = "A file may have up to 10 MB. If its name does not appear below, run this cell again."
TOO_LARGE = (
    "has over 10 MB, which is more than Jupyter lets through. Save it without the columns that "
    "you do not need, or drag it into Jupyter's file browser and read it in a cell of code."
)
STALE = "That report was made before your last change. Press the button for a new one."
STOPPED = "Stopped. Change an option, or press the button, to go on."


def upload_form() -> None:
    """Show a button for a CSV file or a workbook, its first rows, the options, and then its fit.

    The columns are picked from menus. A second button makes the page of :func:`html_report`, and
    offers it as a download. A file may have up to 10 MB, and each after the first clears the form.
    """
    form = _Form()
    show_widgets(form.children, NOTICE, lambda: f"<p><em>{NOTICE}</em></p>")


def _load_ahead() -> None:
    """Load what a fit would load on first use, since a Stop in the middle breaks it for good."""
    for name in "joblib", "pandas", "scipy.integrate", "scipy.ndimage":
        import_module(name)
    njit(lambda x: x)(0)  # numba fills its own tables when it first compiles anything.


class _Form:
    """The parts of the form, and what happens when they change."""

    def __init__(self) -> None:
        _load_ahead()
        widgets = load_widgets()
        self.file = widgets.FileUpload(accept=".csv,.tsv,.txt,.xlsx", description="CSV or xlsx")
        self.too_large = widgets.Text(layout={"display": "none"})
        self.controls = Controls()
        self.button = widgets.Button(description="Make the report")
        self.status, self.fault, self.report, self.preview, self.result = (
            widgets.HTML() for _ in range(5)
        )
        #: The link to the last report, and the options with which it was made.
        self.link, self.made_with = "", dict[str, Any]()
        self.name, self.content, self.sheets = "", b"", {"": Header()}
        # While the form sets its own controls, it does not answer them.
        self.is_setting = False

        self.file.observe(self._take_file, "value")
        self.too_large.observe(self._refuse_file, "value")
        for control in self.controls.each.values():
            control.observe(self._answer, "value")
        self.button.on_click(self._make_report)
        # Nothing that changes lies above the buttons, so they cannot move away from under a click.
        top = [self.file, self.button, widgets.HTML(LIMIT), self.status, self.fault, self.report]
        hidden = [self.too_large, self._size_check()]
        self.children = [*top, self.preview, *self.controls.children, self.result, *hidden]
        self._refit()

    def _size_check(self) -> Any:
        """Unlike the widget for HTML, an output runs scripts."""
        own = f"upload-{self.file.model_id}"
        self.file.add_class(own)
        self.too_large.add_class(own)
        script = files(__package__).joinpath("size_check.js").read_text("utf-8")
        page = f'<script>(() => {{\n{script}\ncheckSizes("{own}", {MOST_BYTES});\n}})();</script>'
        shown = {"output_type": "display_data", "data": {"text/html": page}, "metadata": {}}
        return load_widgets().Output(outputs=(shown,), layout={"display": "none"})

    def _take_file(self, _: object) -> None:
        if not self.file.value:
            return
        self.is_setting = True
        cleared = ", ".join(self.controls.clear()) if self.name else ""
        news = f"Cleared what was set for {self.name}: {cleared}."
        self.status.value = paragraph(news) if cleared else ""
        self.name, self.content = self.file.value[0].name, bytes(self.file.value[0].content)
        self._open_file()

    def _open_file(self) -> None:
        self.is_setting = True
        self.result.value, self.link = "", ""
        encoding = self.controls.each["encoding"].value.strip() or None
        try:
            with setting(wording, in_form):
                self.sheets = previews(self.content, Rules(encoding=encoding))
        except Exception as error:  # Jupyter would hide it in a log.
            self.status.value += alert(f"{self.name}: {error}")
            self.sheets = {"": Header()}
        self.controls.offer_sheets(list(self.sheets))
        self._take_sheet()

    def _refuse_file(self, _: object) -> None:
        if name := self.too_large.value:
            self.status.value, self.preview.value = alert(f"{name} {TOO_LARGE}"), ""
            # Emptied, these two notice even the same file again.
            self.too_large.value, self.file.value, self.link = "", (), ""
            self._refit()

    def _take_sheet(self) -> None:
        self.is_setting = True
        sheet = self.sheets[self.controls.each["sheet"].value]
        self.preview.value = preview_html(self.name, sheet) if sheet.names else ""
        self.controls.offer_columns(sheet.names)
        self.is_setting = False
        self._refit()

    def _answer(self, change: Any) -> None:
        if self.is_setting:
            return
        if change.owner is self.controls.each["sheet"] and self.file.value:
            self._take_sheet()
        elif change.owner is self.controls.each["encoding"] and self.file.value:
            self.status.value = ""
            self._open_file()
        else:
            self._refit()

    def _refit(self) -> None:
        """Withdraw the fit, and show the one for the present file and options.

        The button stays alive meanwhile, since the click that leaves a box may be meant for it.
        """
        self.result.value = self.fault.value = ""
        self.button.disabled = not (self.file.value and self.preview.value)
        self.controls.arrange()
        self._offer_report()
        if not self.button.disabled:
            self.result.value = self._work(self.result, self._fit)

    def _make_report(self, _: object) -> None:
        """A second click arrives only after the first is done, and then finds nothing to do."""
        if not (self.link and self.made_with == self.controls.values()):
            self.fault.value, self.link, self.made_with = "", "", self.controls.values()
            link = self._work(self.report, self._report_link)
            self.link = "" if self.fault.value else link
            self._offer_report()

    def _offer_report(self) -> None:
        is_stale = self.link and self.made_with != self.controls.values()
        self.report.value = self.link + alert(STALE) * bool(is_stale)

    def _work(self, box: Any, work: Callable[[], str]) -> str:
        """Show the progress in a box. Return the result, or a fault, which goes to the top too."""

        def show(line: str) -> None:
            box.value = paragraph(line)

        if request := self.controls.request():
            self.fault.value = paragraph(request)
            return ""
        show(f"Fitting {self.name}…")
        try:
            with progress_to(show), setting(wording, self.controls.wording()):
                return work()
        except KeyboardInterrupt:
            self.fault.value = paragraph(STOPPED)
        except Exception as error:  # Jupyter would hide it in a log.
            self.fault.value = alert(f"{self.name}: {error}")
        return str(self.fault.value)

    def _analyse(self, for_report: bool) -> Analysis:
        rules, settings = self.controls.rules(), self.controls.settings()
        data = read_either(io.BytesIO(self.content), rules)
        return analyse(split(data, groups_from_text(self.controls.values()) * for_report), settings)

    def _fit(self) -> str:
        return fit_html(self.name, self._analyse(for_report=False).whole)

    def _report_link(self) -> str:
        def tell(step: str) -> None:
            self.report.value = paragraph(f"{step}…")

        page, _ = report(self._analyse(for_report=True), f"Report on {self.name}", tell)
        return download_html(self.name, page)

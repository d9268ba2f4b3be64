"""The notebooks in a real JupyterLab on loopback, with its default settings."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from base64 import b64decode
from contextlib import contextmanager
from functools import partial

import psutil
import pytest
from browsing import PROSE, RAW_MARKUP, open_page
from contents import BOOK, NOTEBOOKS
from playwright.sync_api import expect

PATIENCE = 120_000  # In milliseconds. It bounds a hang, and says nothing about speed.
NOTEBOOK = ".jp-NotebookPanel:visible"
# As a double click in the file browser does, but with a kernel only for a notebook that is to run.
OPEN = """([path, shouldStart]) => jupyterapp.commands.execute(
    "docmanager:open", {path, kernelPreference: {shouldStart, canStart: shouldStart}}
).then(panel => panel.context.ready)"""
RUN_CELLS = """async texts => {
    const notebook = jupyterapp.shell.currentWidget.content;
    for (const text of texts) {
        notebook.activeCellIndex = notebook.widgets.findIndex(
            cell => cell.model.type == "code" && cell.model.sharedModel.getSource().includes(text));
        await jupyterapp.commands.execute("notebook:run-cell");
    }
}"""
CLOSE = """() => [...jupyterapp.shell.widgets("main")].forEach(panel => panel.dispose())"""
# Hold back what the page sends to its kernel, by so many milliseconds.
DELAY = """wait => {
    const send = (window.plainSend ??= WebSocket.prototype.send);
    WebSocket.prototype.send = function (data) { setTimeout(() => send.call(this, data), wait) };
}"""
CUT_OFF = "all => all.filter(each => each.scrollWidth > each.clientWidth).map(e => e.textContent)"
SOLUTION = f"{NOTEBOOK} .jp-MarkdownCell:has(h4:text-matches('^Solution'))"


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """Serve a copy of the book, load it once, and return a function that opens a notebook."""
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(BOOK, home / "book", ignore=shutil.ignore_patterns("_build"))
    places = {f"JUPYTER_{kind}_DIR": str(home / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--LabApp.expose_app_in_browser=True",
        # These three would ask other hosts for news, updates and extensions.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    server = subprocess.Popen(command, cwd=home / "book", env=os.environ | places)
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while not list(home.glob("RUNTIME/jpserver-*-open.html")):
            assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
            time.sleep(0.2)
        address = json.loads(next(home.glob("RUNTIME/jpserver-*.json")).read_text())
        with open_page(
            browser, address["url"], f"lab?token={address['token']}", width=1300
        ) as page:
            page.set_default_timeout(PATIENCE)
            page.locator(".jp-Launcher").wait_for()
            page.locator("#jupyterlab-splash").wait_for(state="detached")
            yield partial(open_notebook, page)
    finally:
        kernels = psutil.Process(server.pid).children(recursive=True)
        server.terminate()
        server.wait()
        for kernel in filter(psutil.Process.is_running, kernels):
            kernel.kill()


@contextmanager
def open_notebook(page, name, kernel=False):
    page.evaluate(OPEN, [name, kernel])
    try:
        page.locator(f"{NOTEBOOK} h1").wait_for()
        if kernel:
            page.get_by_text(re.compile(r"Python 3.* \| Idle")).wait_for()
        yield page
        assert [fault for fault in page.faults if "outside" in fault] == []
    finally:
        page.evaluate(CLOSE)


def run_all(page):
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()
    running = page.locator(".jp-InputPrompt", has_text="[*]")
    expect(running).not_to_have_count(0, timeout=PATIENCE)
    expect(running).to_have_count(0, timeout=PATIENCE)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_text_reads_well(lab, path):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    with lab(path.relative_to(BOOK).as_posix()) as page:
        for solution in page.locator(SOLUTION).all():
            solution.locator(".jp-collapseHeadingButton.jp-mod-collapsed").dispatch_event("click")
        shown = page.locator(f"{NOTEBOOK} .jp-Cell")
        expect(shown).to_have_count(len(cells), timeout=PATIENCE)
        texts = page.locator(f"{NOTEBOOK} .jp-MarkdownCell .jp-RenderedMarkdown:has(*)")
        expect(texts).to_have_count(sum(cell["cell_type"] == "markdown" for cell in cells))
        deadline = time.monotonic() + PATIENCE / 1000
        while time.monotonic() < deadline:
            prose = texts.evaluate_all(f"texts => texts.map({PROSE})")
            if not (raw := list(filter(RAW_MARKUP.search, prose))):
                break
            page.wait_for_timeout(200)  # MathJax is still at work.
        assert raw == []
        expect(page.locator("mjx-merror")).to_have_count(0)


def test_sliders_redraw_the_figure_and_solutions_stay_folded(lab):
    with lab("chapters/05_plug_in.ipynb", kernel=True) as page:
        run_all(page)
        expect(page.locator(f"{SOLUTION} .jp-mod-collapsed")).to_have_count(4)
        figure = page.locator(".widget-vbox", has_text="bandwidth")
        image = figure.locator("img")
        for name, value in ("bandwidth", "0.3"), ("sample size", "10,000"):
            before = image.get_attribute("src")
            slider = figure.locator(".widget-slider", has_text=name)
            slider.locator(".noUi-handle").press("ArrowRight")
            expect(slider.locator(".widget-readout")).to_have_text(value)
            expect(image).not_to_have_attribute("src", before, timeout=PATIENCE)
            assert image.evaluate("image => image.decode().then(() => image.naturalWidth)")


def test_an_option_answers_at_once_with_no_kernel(lab):
    path = BOOK / "chapters" / "01_one_event.ipynb"
    cells = json.loads(path.read_text("utf-8"))["cells"]
    k = next(k for k, cell in enumerate(cells) if "<summary>" in "".join(cell["source"]))
    with lab(path.relative_to(BOOK).as_posix()) as page:
        question = page.locator(f"{NOTEBOOK} .jp-Cell").nth(k)
        question.evaluate("cell => cell.scrollIntoView()")
        options, reasons = question.locator("summary"), question.locator("details > p:visible")
        expect(options.first).to_be_visible()
        expect(reasons).to_have_count(0)
        options.first.click()
        expect(reasons).to_have_text([re.compile(r"^(Yes|No)\. ")])
        for opened, key in enumerate(["Space", "Enter"], start=2):
            page.keyboard.press("Tab")
            page.keyboard.press(key)
            expect(reasons).to_have_count(opened)


def test_a_reference_opens_the_other_chapter_at_its_theorem(lab):
    with lab("chapters/04_computing.ipynb") as page:
        page.get_by_role("link", name="Theorem 2.1").first.click()
        theorem = page.locator(f"{NOTEBOOK} h4", has_text="Theorem 2.1")
        expect(theorem).to_be_in_viewport(timeout=20_000)


def test_the_form_takes_one_file_after_another(lab, tmp_path):
    large, sera = tmp_path / "large.csv", tmp_path / "sera.csv"
    large.write_text("t,delta\n" + "1,0\n" * 3_000_000)
    sera.write_text("age;<b>result\n1;neg\n2;pos\n3;pos\n")
    with lab("chapters/10_your_own_data.ipynb", kernel=True) as page:
        page.evaluate(RUN_CELLS, ["upload_form()"])
        form = page.locator(".widget-vbox", has_text="CSV or xlsx")

        def upload(path, answer):
            with page.expect_file_chooser() as chooser:
                form.get_by_role("button", name="CSV or xlsx").click()
            chooser.value.set_files(path)
            expect(form).to_contain_text(answer, timeout=PATIENCE)

        upload(sera, "Pick a column")
        form.get_by_label("Time of inspection").select_option(label="age")
        form.get_by_label("Result for X").select_option(label="<b>result")
        expect(form).to_contain_text("MLE from 3 subjects", timeout=PATIENCE)
        form.get_by_text("Rarer options").click()
        expect(form.get_by_label("Scale for smoothing")).to_be_visible()
        assert form.locator("label").evaluate_all(CUT_OFF) == []

        for _ in range(2):
            upload(large, "large.csv has over 10 MB")
            expect(form).not_to_contain_text("MLE from")
            expect(form.get_by_role("button", name="Make the report")).to_be_disabled()
            upload(sera, "The first rows of sera.csv")

        upload(BOOK.parent / "bivcs_lib" / "data" / "coal_miners.csv", "MLE from 18,282 subjects")
        expect(form).to_contain_text("The fit of coal_miners.csv")
        expect(form.get_by_label("Result for X")).to_have_value("delta1")
        form.get_by_role("button", name="Make the report").click()
        with page.expect_download() as download:
            form.get_by_role("link", name="Download the report").click()
        assert download.value.suggested_filename == "coal_miners-report.html"
        assert "<h1>Report on coal_miners.csv" in download.value.path().read_text("utf-8")


def test_the_form_over_a_slow_line_loses_no_click_and_survives_a_stop(lab, tmp_path):
    large = tmp_path / "large.csv"
    large.write_text("t,delta\n" + "".join(f"{k},{int(k % 97 < k / 400)}\n" for k in range(30_000)))
    with lab("chapters/10_your_own_data.ipynb", kernel=True) as page:
        page.evaluate(RUN_CELLS, ["upload_form()"])
        form = page.locator(".widget-vbox", has_text="CSV or xlsx")
        button, link = form.get_by_role("button", name="Make the"), form.get_by_role("link")

        def upload(path):
            with page.expect_file_chooser() as chooser:
                form.get_by_role("button", name="CSV or xlsx").click()
            chooser.value.set_files(path)

        upload(large)
        expect(form).to_contain_text("Fitting large.csv")
        page.evaluate("jupyterapp.commands.execute('notebook:interrupt-kernel')")
        expect(form).to_contain_text("Stopped.")
        expect(button).to_be_enabled()

        upload(BOOK.parent / "bivcs_lib" / "data" / "mice.csv")
        expect(form).to_contain_text("The fit of mice.csv")
        page.evaluate(DELAY, 300)
        form.get_by_label("Adjust for").fill("environment")
        button.dblclick(delay=150)
        form.get_by_label("Missing values").select_option(label="keep")
        expect(form).to_contain_text("before your last change")
        page.evaluate(DELAY, 0)
        assert "2.14 times" in b64decode(link.get_attribute("href").split(",")[1]).decode()


def test_the_playground_runs_and_keeps_its_keys(lab):
    with lab("intro.ipynb", kernel=True) as page:
        run_all(page)
        cells = page.locator(f"{NOTEBOOK} .jp-Cell")
        figure, n_cells = page.locator(f"{NOTEBOOK} .playground"), cells.count()
        handle, status = figure.get_by_role("button", name="1: at"), figure.get_by_role("status")
        expect(status).to_contain_text("X had happened")
        before = status.inner_text()
        handle.click()
        for key in "ArrowDown", "x":  # To JupyterLab, these mean the next cell, and cut it.
            page.keyboard.press(key)
        expect(handle).to_have_attribute("aria-label", re.compile("at 4, 1.75; X no"))
        assert status.inner_text() != before and cells.count() == n_cells

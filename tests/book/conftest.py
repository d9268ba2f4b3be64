import os

import pytest
from chromium import NO_BROWSER, find_chromium
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=60_000)  # It bounds a hang, and says nothing about speed.


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    if count := sum("no Chromium" in str(report.longrepr) for report in skipped):
        terminalreporter.write_line(
            f"\n{count} browser tests were SKIPPED: {NO_BROWSER}", bold=True
        )


@pytest.fixture(scope="module")
def browser():
    path = find_chromium()
    if path is None and os.environ.get("REQUIRE_BROWSER"):
        pytest.fail(NO_BROWSER)
    if path is None:
        pytest.skip("no Chromium")
    with sync_playwright() as playwright:
        # An emulated graphics card would only cost time.
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


# These checks concern the theme more than the text. So they are slow tests, except on a few pages
# that between them have every kind of element.
SHARED = "test_nothing_bars_a_reader", "test_the_phone_menu", "test_the_text_reads_well"
TYPICAL = "intro", "03_fenchel_conditions", "14_covariates", "reference", "1_one_event", "search"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.name.startswith(SHARED) and item.callspec.id.split("/")[-1] not in TYPICAL:
            item.add_marker(pytest.mark.slow)

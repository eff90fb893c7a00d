import shutil

import pytest

_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (executable := next(found, None)):
        pytest.skip("the pages are tested in Chromium, which is not on PATH")
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=executable, args=_OFFLINE)


@pytest.fixture
def visit(browser):
    """Open a file. The test fails if the page reports an error or asks for anything else."""
    page, faults = browser.new_page(viewport={"width": 1200, "height": 700}), []
    # Older versions of Playwright cannot take a built-in method as a handler.
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on(
        "request", lambda r: r.is_navigation_request() or r.url[:5] == "data:" or faults.append(r)
    )

    def go(path):
        page.goto(path.as_uri())
        if page.locator("canvas").count():
            page.wait_for_selector("body[data-ready]")
        return page

    yield go
    page.close()
    assert faults == []

"""A page in a real browser: the system's Chromium, driven by Playwright."""

import shutil
from contextlib import contextmanager

import pytest

_PROGRAMS = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, _PROGRAMS)), None)
needs_browser = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    # No name resolves, so neither the browser nor a faulty page can reach another host.
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=offline)
        yield browser
        browser.close()


@contextmanager
def opened(browser, path):
    """Once all is drawn. It fails on any error in the console, dialog or request."""
    page, troubles, address = browser.new_page(offline=True), [], path.absolute().as_uri()
    page.set_default_timeout(300_000)
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == address or troubles.append(request.url))
    page.goto(address)
    assert troubles == []
    page.wait_for_selector("body[data-drawn]")
    yield page
    page.close()
    assert troubles == []

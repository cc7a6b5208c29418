from contextlib import closing

import pytest
import shortcuts
from browsing import CHROMIUM
from playwright.sync_api import sync_playwright
from served import served

from paleodem_app.web import tasks, views
from paleodem_app.web.workers import Workers


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """Its workers take the shortcuts of the tests. Those of the browser's tests take none."""
    folder = tmp_path_factory.mktemp("site")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tasks, "serve", shortcuts.serve_the_page)
        with closing(Workers()) as workers:
            yield views.Site("key", 8000, folder, workers, None, lambda: None)


@pytest.fixture
def client(site):
    return views.application(site).test_client()


@pytest.fixture
def address(tmp_path_factory):
    """Each test has its own page, since the start page adds to the study in hand."""
    with served(tmp_path_factory.mktemp("app")) as (found, _):
        yield found


@pytest.fixture(scope="module")
def browser():
    assert CHROMIUM, "Chromium is required"
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def open_page(browser, address):
    """No page may log an error, open a dialog, or ask for another address."""
    faults, contexts = [], {}

    def opened(locale="en-GB", path=""):
        if locale not in contexts:
            contexts[locale] = browser.new_context(locale=locale)
        page = contexts[locale].new_page()
        page.set_default_timeout(180_000)
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        ours = (address, "data:")
        page.on("request", lambda one: one.url.startswith(ours) or faults.append(one.url))
        page.goto(address + path)
        return page

    yield opened
    for context in contexts.values():
        context.close()
    assert faults == []

import shutil
from contextlib import ExitStack

import pytest

from tests.components import PATIENCE_SECONDS, Server, missing
from tests.web.explorer import Explorer

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    """One for each module: while Playwright runs, its event loop keeps other tests from starting their own."""
    from playwright.sync_api import expect, sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        missing("there is no chromium on PATH")
    expect.set_options(timeout=1000 * PATIENCE_SECONDS / 3)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory, request):
    """With the module's `SETTINGS`, if it has any."""
    with ExitStack() as stack:
        server = Server(tmp_path_factory.mktemp("explorer"), **getattr(request.module, "SETTINGS", {}))
        stack.callback(server.kill)
        stack.callback(server.client.close)
        yield server.wait_until_ready()


@pytest.fixture
def explorer(browser, server):
    """A new tab. The test fails if the page logs an error, or calls any other server."""
    address = str(server.client.base_url)
    with browser.new_context(base_url=address, permissions=["clipboard-read", "clipboard-write"]) as context:
        explorer = Explorer(context.new_page())
        yield explorer
        assert explorer.errors == []
        assert [url for url in explorer.requested if not url.startswith(address)] == []

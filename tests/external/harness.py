"""What the tests with other tools share.

DPN_BINARY names the binary, DPN_CORPUS the public nets, and DPN_BROWSER the browser: chromium or firefox.
"""
import atexit
import functools
import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, BrowserContext, Page, sync_playwright

SAMPLES = Path(__file__).parents[2] / 'pnml-samples'
QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic']
BROWSER = os.environ.get('DPN_BROWSER', 'chromium')
HAS_CORPUS = bool(os.environ.get('DPN_CORPUS'))
CORPUS = Path(os.environ.get('DPN_CORPUS', ''))
ROWS: list[dict[str, Any]] = json.loads((CORPUS / 'expected.json').read_text())['soundness'] if HAS_CORPUS else []
needs_corpus = unittest.skipUnless(HAS_CORPUS, 'DPN_CORPUS names no folder of public nets')


def run(*arguments: str | Path) -> dict[str, Any]:
    """The JSON result, or nothing for a command that prints none."""
    done = subprocess.run([os.environ['DPN_BINARY'], *arguments, '--format', 'json'], capture_output=True, text=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout or '{}')


@functools.cache
def browser() -> Browser:
    """One for all tests, since it is slow to start."""
    playwright = sync_playwright().start()
    atexit.register(playwright.stop)
    if BROWSER == 'firefox':
        # This channel drives a stock Firefox, by WebDriver BiDi.
        path = shutil.which('firefox-esr') or shutil.which('firefox')
        return playwright.firefox.launch(channel='moz-firefox', executable_path=path)
    assert BROWSER == 'chromium', f'DPN_BROWSER is {BROWSER}; set it to chromium or firefox'
    return playwright.chromium.launch(executable_path=shutil.which('chromium'), args=QUIET)


def is_own(url: str, address: str) -> bool:
    return url.startswith('data:') or address.split('/?')[0] in url


class WithFolder(unittest.TestCase):
    # Messages of the page that contain this text do not fail the test.
    tolerated: str | None = None

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def browse(self, address: str, width: int = 1280, height: int = 720, has_touch: bool = False) -> Page:
        """A page with storage of its own. The test fails if it logs anything, or asks for anything from elsewhere."""
        context = browser().new_context(viewport={'width': width, 'height': height}, has_touch=has_touch)
        self.addCleanup(context.close)
        if BROWSER == 'firefox':
            context.add_init_script(path=Path(__file__).with_name('firefox_downloads.js'))
        return self.watched_tab(context, address)

    def second_tab(self, page: Page, address: str | None = None) -> Page:
        """Another tab in the same browser profile, by default at the same address."""
        return self.watched_tab(page.context, address or page.url)

    def watched_tab(self, context: BrowserContext, address: str) -> Page:
        page, faults = context.new_page(), []
        page.on('console', lambda message: faults.append(message.text))
        page.on('pageerror', lambda error: faults.append(error.message))
        page.on('request', lambda request: None if is_own(request.url, address) else faults.append(request.url))
        self.addCleanup(lambda: self.assertEqual([fault for fault in faults if not (self.tolerated and self.tolerated in fault)], []))
        page.goto(address)
        return page

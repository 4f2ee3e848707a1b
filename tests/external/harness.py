"""What the tests with other tools share. DPN_BINARY names the binary, and DPN_CORPUS the public nets."""
import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

SAMPLES = Path(__file__).parents[2] / 'pnml-samples'
QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic']
HAS_CORPUS = bool(os.environ.get('DPN_CORPUS'))
CORPUS = Path(os.environ.get('DPN_CORPUS', ''))
ROWS: list[dict[str, Any]] = json.loads((CORPUS / 'expected.json').read_text())['soundness'] if HAS_CORPUS else []
needs_corpus = unittest.skipUnless(HAS_CORPUS, 'DPN_CORPUS names no folder of public nets')


def run(*arguments: str | Path) -> dict[str, Any]:
    """The JSON result, or nothing for a command that prints none."""
    done = subprocess.run([os.environ['DPN_BINARY'], *arguments, '--format', 'json'], capture_output=True, text=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout or '{}')


class WithFolder(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def browse(self, address: str) -> Page:
        """The test fails if the page logs anything, or asks for anything from elsewhere."""
        browser = self.enterContext(sync_playwright()).chromium.launch(executable_path=shutil.which('chromium'), args=QUIET)
        self.addCleanup(browser.close)
        page, faults = browser.new_page(), []
        page.on('console', lambda message: faults.append(message.text))
        page.on('pageerror', lambda error: faults.append(error.message))
        page.on('request', lambda request: None if address.split('/?')[0] in request.url else faults.append(request.url))
        self.addCleanup(lambda: self.assertEqual(faults, []))
        page.goto(address)
        return page

"""What the tests with other tools share. DPN_BINARY names the binary, and DPN_CORPUS the public nets."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

SAMPLES = Path(__file__).parents[2] / 'pnml-samples'
CORPUS = Path(os.environ['DPN_CORPUS'])
ROWS: list[dict[str, Any]] = json.loads((CORPUS / 'expected.json').read_text())['soundness']


def run(*arguments: str | Path) -> dict[str, Any]:
    """The JSON result, or nothing for a command that prints none."""
    done = subprocess.run([os.environ['DPN_BINARY'], *arguments, '--format', 'json'], capture_output=True, text=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout or '{}')


class WithFolder(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

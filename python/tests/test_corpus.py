"""The public nets give the same results here as from the command."""
import json
import os
import subprocess
from pathlib import Path

import dpn_verify
import pm4py
import pytest

if not os.environ.get('DPN_CORPUS'):
    pytest.skip('DPN_CORPUS names no folder of public nets', allow_module_level=True)
CORPUS = Path(os.environ['DPN_CORPUS'])
ROWS = json.loads((CORPUS / 'expected.json').read_text())['soundness']


def flags(row):
    return {flag[2:].replace('-', '_'): value for flag, value in zip(row['args'][::2], row['args'][1::2], strict=True)}


@pytest.mark.parametrize('row', ROWS, ids=lambda row: row['file'])
def test_the_json_is_that_of_the_command(row):
    path = CORPUS / row['file']
    command = [os.environ['DPN_BINARY'], 'soundness', path, '--format', 'json', *row['args']]
    printed = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    assert dpn_verify.soundness(path, **flags(row)).to_json() + '\n' == printed


@pytest.mark.parametrize('row', ROWS, ids=lambda row: row['file'])
def test_the_verdict_survives_pm4py(row, tmp_path):
    clean = tmp_path / 'clean.pnml'
    clean.write_text(dpn_verify.convert(CORPUS / row['file'], to='pnml', **flags(row)))
    expected = 'sound' if row['sound'] else 'unsound'
    assert dpn_verify.soundness(dpn_verify.Net('net', clean.read_bytes(), {}).to_pm4py()).verdict == expected
    # pm4py's reader drops the bounds and initial values of variables.
    if not any(lost in clean.read_text() for lost in ('minValue', 'maxValue', 'initialValue')):
        assert dpn_verify.soundness(pm4py.read_pnml(str(clean))).verdict == expected

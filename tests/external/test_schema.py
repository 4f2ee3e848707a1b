"""What every command prints is valid by the JSON Schema."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator

ROOT = Path(__file__).parents[2]
SCHEMA = json.loads((ROOT / 'schema/results.schema.json').read_text())
ORDER, FINES = 'pnml-samples/order.pnml', 'pnml-samples/road-fines.pnml'
NETS = sorted(str(path) for path in (ROOT / 'pnml-samples').glob('*.pnml'))


def closed(schema: Any) -> Any:
    """The schema allows keys that later releases add. This release must have none that it leaves out."""
    if not isinstance(schema, dict):
        return schema
    closing = {'additionalProperties': False} if schema.get('type') == 'object' else {}
    return closing | {key: closed(value) for key, value in schema.items()}


class Schema(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def valid(self, definition: str, *arguments: str | Path) -> list[dict[str, Any]]:
        command = [os.environ['DPN_BINARY'], *arguments, '--format', 'json']
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
        results = [json.loads(line) for line in done.stdout.splitlines()]
        self.assertTrue(results, done.stderr)
        for result in results:
            Draft202012Validator(SCHEMA).validate(result)
            Draft202012Validator({'$defs': closed(SCHEMA['$defs']), '$ref': f'#/$defs/{definition}'}).validate(result)
        return results

    def test_it_is_a_schema_that_refuses_wrong_results(self) -> None:
        Draft202012Validator.check_schema(SCHEMA)
        [result] = self.valid('SoundnessResult', 'soundness', ORDER)
        for wrong in ({'verdict': 'fine'}, {'reason': None}, {'findings': [{'code': 'no-deadlock'}]}):
            self.assertFalse(Draft202012Validator(SCHEMA).is_valid(result | wrong), wrong)

    def test_soundness(self) -> None:
        for notion in ('classical', 'weak', 'relaxed', 'relaxed-lazy', 'easy'):
            self.valid('SoundnessResult', 'soundness', *NETS, '--notion', notion)
        self.valid('SoundnessResult', 'soundness', FINES, '--log', 'docs/road-fines.csv', '--cases')
        self.valid('SoundnessResult', 'soundness', ORDER, '--methods', 'implications', '--assume', 'amount > 1')
        self.valid('SoundnessResult', 'soundness', ORDER, '--certificate', self.folder / 'proof.smt2')

    def test_check(self) -> None:
        for template in ('no-deadlock', 'weak-soundness', 'dead-transitions'):
            self.valid('CheckResult', 'check', ORDER, '--template', template)
        self.valid('CheckResult', 'check', ORDER, 'E F amount > 5', '--map', '--algorithm', 'product', '--runs', 'final')
        self.valid('CheckResult', 'check', 'pnml-samples/credit-approval.pnml', '--properties', 'pnml-samples/credit-approval.ctl')

    def test_conform(self) -> None:
        rules = self.folder / 'rules.ctl'
        rules.write_text('paid: F <Pay> true\nG amount < 40\n')
        log = self.folder / 'log.csv'
        log.write_text('case,activity,amount\n1,Place order,-1\n1,Ship,\n1,Call,\n2,Ship,\n2,Place order,\n')
        [result] = self.valid('ConformResult', 'conform', ORDER, log, '--cases', '--properties', rules)
        self.assertTrue(result['deviations'] and result['rules'] and result['cases'])
        self.valid('ConformResult', 'conform', FINES, 'docs/road-fines.csv', '--cases', '--incomplete', '--min-fitness', '0.5')

    def test_info(self) -> None:
        for net in [*NETS, 'pnml-samples/monotonicity.json']:
            self.valid('InfoResult', 'info', net)
        self.valid('InfoResult', 'info', ORDER, '--final', 'sinks')

    def test_replay(self) -> None:
        stored = self.folder / 'result.json'
        stored.write_text(json.dumps(self.valid('SoundnessResult', 'soundness', ORDER)[0]))
        self.assertEqual([self.valid('ReplayResult', 'replay', net, stored)[0]['valid'] for net in (ORDER, FINES)], [True, False])

    def test_repair(self) -> None:
        for net in (ORDER, 'pnml-samples/dead-transition.pnml', 'pnml-samples/improper-completion.pnml'):
            for strategy in ('tighten', 'loosen'):
                self.valid('RepairResult', 'repair', net, '--strategy', strategy, '-o', self.folder / 'out.pnml')
        self.valid('RepairResult', 'repair', FINES, '--strategy', 'loosen', '--log', 'docs/road-fines.csv', '-o', self.folder / 'out.pnml')

    def test_errors(self) -> None:
        self.valid('ErrorResult', 'soundness', 'no-such.pnml')
        self.valid('ErrorResult', 'check', ORDER, 'E F nothing')

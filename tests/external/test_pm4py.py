"""pm4py opens what we write."""
import warnings
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pm4py
from harness import CORPUS, ROWS, SAMPLES, WithFolder, needs_corpus, run


def opened(path: Path) -> dict[str, Any]:
    with warnings.catch_warnings(action='ignore'):
        net, start, end = pm4py.read_pnml(str(path))
    return {
        'places': {place.name for place in net.places},
        'guards': {transition.name: transition.properties.get('guard') for transition in net.transitions},
        'start': {place.name: tokens for place, tokens in start.items()},
        'end': {place.name: tokens for place, tokens in (end or {}).items()},
    }


def guards_in(path: Path) -> dict[str | None, str | None]:
    return {element.get('id'): element.get('guard') for element in ElementTree.parse(path).iter('transition')}


class Pm4py(WithFolder):
    @needs_corpus
    def test_converted_nets_have_the_same_parts(self) -> None:
        clean = self.folder / 'clean.pnml'
        for row in ROWS:
            with self.subTest(row['file']):
                source = [CORPUS / row['file'], *row['args']]
                run('convert', *source, '--to', 'pnml', '-o', clean)
                ours, theirs = run('info', *source, '--max-markings', '1'), opened(clean)
                self.assertEqual((len(theirs['places']), len(theirs['guards'])), (ours['places'], ours['transitions']))
                self.assertEqual(theirs['guards'], guards_in(clean))
                self.assertEqual(sum(guard is not None for guard in theirs['guards'].values()), ours['guards'])
                self.assertEqual([theirs['start'], theirs['end']], [ours['initial_marking'], *ours['final_markings']])

    @needs_corpus
    def test_repaired_prom_files_open(self) -> None:
        repaired = self.folder / 'repaired.pnml'
        for source in [CORPUS / 'benchmarks/road-fines-normative.pnml', CORPUS / 'benchmarks/melanoma.pnml', SAMPLES / 'dead-transition.pnml']:
            with self.subTest(source.name):
                report, expected = run('repair', source, '-o', repaired), opened(source)
                expected['guards'] |= {change['transition']: change['after'] for change in report['changes']}
                for transition in report['removed']:
                    del expected['guards'][transition]
                expected['places'] -= set(report['removed_places'])
                self.assertEqual(opened(repaired), expected)

    def test_witnesses_are_an_event_log(self) -> None:
        log = self.folder / 'witnesses.xes'
        run('soundness', SAMPLES / 'road-fines.pnml', '--xes', log)
        with warnings.catch_warnings(action='ignore'):
            first, second = pm4py.read_xes(str(log), return_legacy_log_object=True, show_progress_bar=False)
        self.assertEqual([event['concept:name'] for event in first], ['Create fine', 'Send fine', 'Insert notification', 'Appeal to judge'])
        self.assertEqual((first[-1]['dismissal'], second[-1]['dismissal']), (1, 2))

    def test_witnesses_with_awkward_values_open(self) -> None:
        log = self.folder / 'witnesses.xes'
        run('check', SAMPLES.parent / 'tests/cases/awkward-values.pnml', 'A G !final', '--xes', log)
        with warnings.catch_warnings(action='ignore'):
            [trace] = pm4py.read_xes(str(log), return_legacy_log_object=True, show_progress_bar=False)
            frame = pm4py.read_xes(str(log), show_progress_bar=False)
        self.assertEqual(trace[0]['due'], datetime(1970, 1, 1, 5, 37, 20, 101_000, tzinfo=UTC))
        self.assertEqual((trace[0]['first'].year, trace[0]['never'], trace[0]['dpn:exact:third']), (1, 10**15, '1/3'))
        self.assertEqual(list(frame['dpn:silent']), [event['dpn:silent'] for event in trace])

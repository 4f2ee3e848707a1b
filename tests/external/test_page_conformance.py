"""The page of `conform --html`."""
import os
import subprocess
from pathlib import Path

from conformance import CASES, NET, csv_log
from playwright.sync_api import Page
from reports import WithReport, in_sight


def marked(page: Page) -> list[str]:
    return page.locator('.place:has(.token:not(.none)) title').all_text_contents()


class Conformance(WithReport):
    def log(self, text: str = csv_log()) -> Path:
        path = self.folder / 'log.txt'
        path.write_text(text)
        return path

    def test_the_net_has_counts_and_weighted_arcs(self) -> None:
        page = self.opened('conform', self.net(NET), self.log())
        counts = [node.locator('.times').all_text_contents() for node in page.locator('.transition').all()]
        self.assertEqual(counts, [['7'], ['4', '−3', '✗2'], ['7', '+1'], ['0']])
        styles = page.locator('.arc path').evaluate_all('(paths) => paths.map(({style}) => [parseFloat(style.strokeWidth), style.strokeDasharray !== ""])')
        self.assertEqual(styles, [[4.5, False]] * 6 + [[0.8, True]] * 2)

    def test_a_cause_marks_its_transition_and_opens_on_an_example(self) -> None:
        for width in (390, 1280):
            page = self.opened('conform', self.net(NET), self.log(), width=width)
            self.assertEqual(page.locator('#groups button').all_text_contents(), [
                'Pay: skipped Approve, in 3 cases',
                'Approve: amount <= 500 is false, in 2 cases, with values from 700 to 900',
                'Pay: not allowed at that point, in 1 case',
                'No deviation from the net, in 1 case',
            ])
            self.assertIn('skipped', page.inner_text('#steps [aria-current]'))
            page.click('#next-case')
            self.assertIn('Case skips-2: cost 1', page.inner_text('#title'))
            page.get_by_role('button', name='not allowed').click()
            self.assertEqual((page.text_content('.blamed .name'), in_sight(page, '.blamed .body')), ('Pay', [True]))
            self.assertIn('left out', page.inner_text('#steps [aria-current]'))
            self.assertLessEqual(page.evaluate('document.documentElement.scrollWidth'), width)

    def test_a_case_is_found_and_stepped_through(self) -> None:
        page = self.opened('conform', self.net(NET), self.log())
        page.fill('#find-case', 'DEAR')
        page.get_by_role('button', name='dear-2').click()
        for text in ('2024-01-01 09:00:00 UTC', '✗ amount = 700', 'instead', 'amount <= 500 is false'):
            self.assertIn(text, page.inner_text('#steps [aria-current]'))
        self.assertEqual(marked(page), ['placed'])
        page.click('#last')
        self.assertEqual(marked(page), ['end'])
        self.assertLessEqual(int(page.inner_text('#values td:last-child')), 500)
        page.fill('#find-case', '#1')
        self.assertEqual(page.inner_text('#title'), 'Case fits: cost 0, fitness 1.000')

    def test_tokens_step_through_parallel_branches(self) -> None:
        net = self.net('initial start\nfinal end\nSplit: start -> a, b\nOne: a -> c\nJoin: b, c -> end\n')
        page = self.opened('conform', net, self.log(csv_log({'only': (0, 'Split Noise One Join')})))
        markings = []
        for row in page.locator('#steps li').all():
            row.click()
            markings.append(page.inner_text('#marking'))
            self.assertEqual(', '.join(marked(page)), markings[-1])
        self.assertEqual(markings, ['start', 'a, b', 'a, b', 'b, c', 'end'])

    def test_xes_has_times_and_hostile_text_stays_text(self) -> None:
        event = '<event><string key="concept:name" value="&lt;/script>&lt;img src=x>"/><date key="time:timestamp" value="2024-03-01T12:00:00+01:00"/></event>'
        page = self.opened('conform', self.net(NET), self.log(f'<log><trace><string key="concept:name" value="&lt;img src=y>"/>{event}</trace></log>'))
        self.assertIn('</script><img src=x>\n2024-03-01 11:00:00 UTC', page.inner_text('#steps'))
        self.assertEqual(page.locator('img').count(), 0)

    def test_a_broken_rule_opens_on_its_event(self) -> None:
        rules = self.folder / 'rules.txt'
        rules.write_text('approved: precedence("Approve", "Pay")\n')
        page = self.opened('conform', self.net(NET), self.log(), '--properties', rules)
        page.get_by_role('button', name='Rule approved is broken, in 3 cases').click()
        self.assertEqual(page.inner_text('#epilogue'), 'It breaks approved at event 2 (Pay).')
        self.assertEqual(marked(page), ['end'])

    def test_a_large_log_is_cut_and_keeps_its_deviations(self) -> None:
        cases = {f'{number:0200}': CASES['fits'] for number in range(30_000)} | {'last': CASES['twice']}
        report = self.report('conform', self.net(NET), self.log(csv_log(cases)))
        self.assertLess(report.stat().st_size, 6_500_000)
        page = self.browse(report.as_uri())
        self.assertRegex(page.inner_text('header'), r'holds \d+ of the 30001 cases with their times and values, \d+ without, and lacks')
        self.assertIn('Case last', page.inner_text('#title'))
        page.fill('#find-case', '#15000')
        self.assertIn('no room for its times', page.inner_text('#epilogue'))
        self.assertEqual(page.locator('#steps li').count(), 4)
        page.fill('#find-case', '#30000')
        self.assertIn('cases on this page', page.inner_text('#found'))

    def test_the_page_replaces_no_input(self) -> None:
        inputs = [self.net(NET), self.log(), self.folder / 'rules.txt']
        inputs[2].write_text('paid: existence("Pay")\n')
        for path in inputs:
            before = path.read_text()
            command = [os.environ['DPN_BINARY'], 'conform', *inputs[:2], '--properties', inputs[2], '--html', path]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            self.assertIn('would be overwritten', done.stderr)
            self.assertEqual(path.read_text(), before)

"""The viewer of the HTML report."""
import html
from xml.sax.saxutils import escape

from harness import CORPUS, SAMPLES, needs_corpus, run
from reports import WithReport, in_sight


class Report(WithReport):
    def test_stepping_through_a_witness(self) -> None:
        page = self.opened('soundness', SAMPLES / 'road-fines.pnml')
        marked = page.locator('.place:has(.token:not(.none)) title')
        self.assertIn('UNSOUND', page.inner_text('h1'))
        self.assertEqual(in_sight(page, '.stuck.selected .body'), [True])
        self.assertEqual((page.locator('.stuck .word').count(), page.locator('.stuck .word:visible').count()), (2, 1))
        self.assertEqual(marked.all_text_contents(), ['judged'])
        self.assertEqual(page.locator('#values td').all_text_contents(), ['dismissal', '0 → 1'])
        page.click('#fit')
        page.locator('.fired .body').hover(position={'x': 4, 'y': 4})
        self.assertIn("delayJudge' <= 1440", page.inner_text('#detail'))
        page.click('#first')
        self.assertEqual(marked.all_text_contents(), ['start'])
        page.keyboard.press('ArrowRight')
        self.assertEqual(marked.all_text_contents(), ['created'])
        page.select_option('#story', index=1)
        self.assertEqual(marked.all_text_contents(), ['reviewed'])

    @needs_corpus
    def test_a_large_net_opens_on_its_fault_and_follows_the_run(self) -> None:
        page = self.opened('soundness', CORPUS / 'benchmarks/melanoma.pnml')
        self.assertEqual(in_sight(page, '.selected.holding .body'), [True])
        page.click('#first')
        for _ in range(4):
            page.click('#next')
            self.assertEqual(in_sight(page, '.fired .body'), [True])

    def test_the_keyboard_reaches_every_node(self) -> None:
        page = self.opened('soundness', SAMPLES / 'order.pnml')
        page.focus('#fit')
        seen = []
        for _ in range(page.locator('.body').count()):
            page.keyboard.press('Tab')
            seen.append(page.inner_text('#detail'))
        self.assertEqual(seen, page.locator('.net g > title').all_text_contents())

    @needs_corpus
    def test_long_tables_are_paged(self) -> None:
        page = self.opened('soundness', CORPUS / 'benchmarks/gambling.pnmlx')
        self.assertLess(page.evaluate('document.body.scrollHeight'), 3000)
        rows = page.locator('section:has(.pager) tbody tr:visible')
        first = rows.all_text_contents()
        page.click('.pager button:last-child')
        self.assertTrue(rows.count() == len(first) and set(first).isdisjoint(rows.all_text_contents()))

    def test_panning_zooming_and_the_map(self) -> None:
        page = self.opened('check', SAMPLES / 'order.pnml', 'E F final', '--map')
        self.assertIn('amount != 1000', page.inner_text('section table'))
        views = [page.get_attribute('svg', 'viewBox')]
        page.click('#zoom-in')
        views.append(page.get_attribute('svg', 'viewBox'))
        page.drag_and_drop('svg', 'svg', source_position={'x': 30, 'y': 30}, target_position={'x': 130, 'y': 60})
        views.append(page.get_attribute('svg', 'viewBox'))
        self.assertEqual(len(set(views)), 3)

    def test_it_works_in_the_frame_of_a_notebook(self) -> None:
        report, notebook = self.folder / 'report.html', self.folder / 'notebook.html'
        run('soundness', SAMPLES / 'order.pnml', '--html', report)
        frame = f'<iframe sandbox="allow-scripts" width="900" height="720" srcdoc="{html.escape(report.read_text())}"></iframe>'
        notebook.write_text(f'<meta charset="utf-8">{frame}')
        viewer = self.browse(notebook.as_uri()).frame_locator('iframe')
        viewer.locator('#first').click()
        self.assertEqual(viewer.locator('#steps [aria-current]').inner_text(), 'Start')

    def test_a_hostile_label_stays_text(self) -> None:
        label, net = '</script><img src=x onerror=console.log(1)>', self.folder / 'net.pnml'
        net.write_text((SAMPLES / 'order.pnml').read_text().replace('Place order', escape(label)))
        page = self.opened('soundness', net)
        self.assertIn(label, page.inner_text('#steps'))
        self.assertEqual(page.locator('img').count(), 0)

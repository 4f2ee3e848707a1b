"""The HTML report in headless Chromium."""
import shutil
from pathlib import Path
from xml.sax.saxutils import escape

from harness import SAMPLES, WithFolder, run
from playwright.sync_api import Page, sync_playwright

QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic']


class Report(WithFolder):
    def opened(self, *arguments: str | Path) -> Page:
        report = self.folder / 'report.html'
        run(*arguments, '--html', report)
        browser = self.enterContext(sync_playwright()).chromium.launch(executable_path=shutil.which('chromium'), args=QUIET)
        self.addCleanup(browser.close)
        page, faults = browser.new_page(), []
        page.on('console', lambda message: faults.append(message.text))
        page.on('pageerror', lambda error: faults.append(error.message))
        page.on('request', lambda request: None if request.url == report.as_uri() else faults.append(request.url))
        self.addCleanup(lambda: self.assertEqual(faults, []))
        page.goto(report.as_uri())
        return page

    def test_stepping_through_a_witness(self) -> None:
        page = self.opened('soundness', SAMPLES / 'road-fines.pnml')
        marked = page.locator('.place:has(.token:not(.none)) title')
        self.assertIn('UNSOUND', page.inner_text('h1'))
        self.assertEqual(page.locator('.stuck .word').all_text_contents(), ['stuck', 'stuck'])
        self.assertEqual(marked.all_text_contents(), ['start'])
        page.click('#next')
        self.assertEqual(marked.all_text_contents(), ['created'])
        for _ in range(3):
            page.keyboard.press('ArrowRight')
        self.assertEqual(marked.all_text_contents(), ['judged'])
        self.assertEqual(page.locator('#values .changed td').all_text_contents(), ['dismissal', '0 → 1'])
        page.locator('.fired .body').hover(position={'x': 4, 'y': 4})
        self.assertIn("delayJudge' <= 1440", page.inner_text('#detail'))
        page.select_option('#story', index=1)
        page.keyboard.press('End')
        self.assertEqual(marked.all_text_contents(), ['reviewed'])

    def test_panning_zooming_and_the_map(self) -> None:
        page = self.opened('check', SAMPLES / 'order.pnml', 'E F final', '--map')
        self.assertIn('amount != 1000', page.inner_text('section table'))
        views = [page.get_attribute('svg', 'viewBox')]
        page.click('#zoom-in')
        views.append(page.get_attribute('svg', 'viewBox'))
        page.drag_and_drop('svg', 'svg', source_position={'x': 30, 'y': 30}, target_position={'x': 130, 'y': 60})
        views.append(page.get_attribute('svg', 'viewBox'))
        self.assertEqual(len(set(views)), 3)

    def test_a_hostile_label_stays_text(self) -> None:
        label, net = '</script><img src=x onerror=console.log(1)>', self.folder / 'net.pnml'
        net.write_text((SAMPLES / 'order.pnml').read_text().replace('Place order', escape(label)))
        page = self.opened('soundness', net)
        self.assertIn(label, page.inner_text('#steps'))
        self.assertEqual(page.locator('img').count(), 0)

"""The workbench, in headless Chromium."""
import os
import subprocess
from pathlib import Path
from xml.sax.saxutils import escape

from harness import SAMPLES, WithFolder, run
from playwright.sync_api import Page, expect

ORDER = (SAMPLES / 'order.pnml').read_text()
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true, cancelable: true}));
}"""
expect.set_options(timeout=30_000)


class Workbench(WithFolder):
    def served(self, *arguments: str | Path) -> Page:
        command = [os.environ['DPN_BINARY'], 'serve', *arguments]
        server = self.enterContext(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True))
        self.addCleanup(server.kill)
        return self.browse(server.stdout.readline().strip())

    def with_net(self, text: str = ORDER) -> Page:
        page = self.served()
        page.evaluate(DROP, ['order.pnml', text])
        expect(page.locator('#verdict')).to_have_text('UNSOUND')
        return page

    def downloaded(self, page: Page, button: str) -> Path:
        with page.expect_download() as download:
            page.click(button)
        path = self.folder / download.value.suggested_filename
        download.value.save_as(path)
        return path

    def test_from_a_dropped_net_to_a_sound_file(self) -> None:
        page = self.with_net()
        expect(page.locator('#title')).to_have_text('Stuck in placed when amount == 1000')
        page.locator('.transition', has_text='Ask manager').click()
        page.keyboard.press('Home')
        for _ in 'amount >':
            page.keyboard.press('ArrowRight')
        page.keyboard.type('=')
        expect(page.locator('#verdict')).to_have_text('SOUND')
        model = self.downloaded(page, '#save-model')
        self.assertEqual(model.read_text(), ORDER.replace('&gt; 1000', '&gt;= 1000'))
        self.assertEqual(run('soundness', model)['verdict'], 'sound')
        self.assertIn('<title>SOUND', self.downloaded(page, '#save-report').read_text())

    def test_bad_input_shows_in_place_and_loses_no_edit(self) -> None:
        page = self.with_net()
        guard = page.locator('#guard-list').get_by_label('Ask manager')
        guard.fill('amuont >= 1000')
        expect(page.locator('#guard-list .edited .error')).to_contain_text('amuont')
        page.evaluate(DROP, ['notes.pdf', 'no net'])
        expect(page.locator('#problem')).to_contain_text('neither XML')
        page.click('#undo')
        expect(guard).to_have_value('amuont >= 1000')

    def test_a_rule_with_completion(self) -> None:
        page = self.served()
        page.click('#sample')
        page.click('[data-tab=ask]')
        page.click('#property')
        for text in ('respons', '"Pla', ' when am'):
            page.keyboard.type(text)
            page.keyboard.press('Tab')
        page.keyboard.type(' >= 1000, "Ask manager")')
        expect(page.locator('#property')).to_have_value('response("Place order" when amount >= 1000, "Ask manager")')
        expect(page.locator('#answer')).to_have_text('FAILS')
        expect(page.locator('#steps')).to_contain_text('amount = 1000')

    def test_a_log(self) -> None:
        page = self.with_net()
        page.evaluate(DROP, ['orders.csv', 'case,activity,amount\nA,Place order,1000\nB,Place order,5\n'])
        expect(page.locator('#epilogue')).to_contain_text('1 case of the log gets stuck here: A.')

    def test_repairs_are_applied_and_undone(self) -> None:
        page = self.with_net()
        page.click('#fix .apply')
        expect(page.locator('#verdict')).to_have_text('SOUND')
        page.click('#undo')
        expect(page.locator('#verdict')).to_have_text('UNSOUND')
        page.click('[data-tab=repair]')
        page.click('#find-repairs')
        page.locator('#repairs .card', has_text='amount >= 1000').get_by_role('button').click()
        expect(page.locator('#verdict')).to_have_text('SOUND')
        self.assertIn('amount &gt;= 1000', self.downloaded(page, '#save-model').read_text())

    def test_a_repair_that_removes_transitions(self) -> None:
        page = self.with_net((SAMPLES / 'dead-transition.pnml').read_text())
        page.click('[data-tab=repair]')
        page.select_option('#strategy', 'tighten')
        page.click('#find-repairs')
        page.click('#repairs .apply')
        expect(page.locator('#verdict')).to_have_text('SOUND')
        expect(page.locator('.net .transition')).to_have_count(2)

    def test_the_token_game(self) -> None:
        page = self.with_net()
        page.click('[data-tab=play]')
        for amount, shown in (('0', 'the guard of `Place order` is false'), ('1000', 'the case is stuck')):
            page.locator('#game').get_by_label('amount').fill(amount)
            page.keyboard.press('Enter')
            expect(page.locator('#game')).to_contain_text(shown)
        expect(page.locator('.holding title')).to_have_text('placed')

    def test_the_file_is_followed_and_edits_are_kept(self) -> None:
        net = self.folder / 'net.pnml'
        net.write_text(ORDER)
        page = self.served(net)
        page.locator('#guard-list').get_by_label('Ask manager').fill('amount >= 1000')
        expect(page.locator('#verdict')).to_have_text('SOUND')
        exported = ORDER.replace('&lt; 1000', '&lt; 500')
        net.write_text(exported)
        expect(page.locator('#title')).to_contain_text('amount >= 500 && amount < 1000')
        self.assertEqual(net.read_text(), exported)

    def test_an_edit_stays_with_its_transition_when_an_export_changes_the_ids(self) -> None:
        net = self.folder / 'net.pnml'
        net.write_text(ORDER)
        page = self.served(net)
        page.locator('#guard-list').get_by_label('Ask manager').fill('amount >= 1000')
        expect(page.locator('#verdict')).to_have_text('SOUND')
        exported = ORDER.replace('"t2"', '"spare"').replace('"t3"', '"t2"').replace('"spare"', '"t3"').replace('&lt; 1000', '&lt; 500')
        net.write_text(exported)
        expect(page.locator('#title')).to_contain_text('amount >= 500 && amount < 1000')
        self.assertEqual(self.downloaded(page, '#save-model').read_text(), exported.replace('&gt; 1000', '&gt;= 1000'))

    def test_markup_in_names_stays_text(self) -> None:
        label = '</script></svg><img src=x onerror=console.log(1)>'
        page = self.with_net(ORDER.replace('Place order', escape(label)).replace('Approve at once', escape(label + '2')))
        for place in ('#steps', '#guard-list', '#fix'):
            expect(page.locator(place)).to_contain_text(label)
        page.click('[data-tab=play]')
        expect(page.locator('#game')).to_contain_text(label)
        self.assertEqual(page.locator('img').count(), 0)

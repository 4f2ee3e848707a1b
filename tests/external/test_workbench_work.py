"""The workbench loses and misplaces no work."""
from urllib.parse import urlsplit

from harness import SAMPLES
from playwright.sync_api import expect
from workbench import ORDER, WithWorkbench, drop, expect_verdict, guard, open_tab, press, swapped

MENDED = ORDER.replace('&gt; 1000', '&gt;= 1000')
TEXT = 'var x: real\ninitial start\nfinal end\n\nOrder: start -> placed  writes x\nShip: ready -> end  if x > 0  # the last step\n'


def payments(node_ids: bool) -> str:
    """Three transitions of one label, with the same guard."""
    def step(number: int, label: str, source: str, target: str) -> str:
        node = f'<toolspecific tool="ProM" version="6.4" localNodeID="node-{number}"/>' if node_ids else ''
        return (f'<transition id="t{number}" guard="x &gt; 0"><name><text>{label}</text></name>{node}</transition>'
                f'<arc id="a{number}" source="{source}" target="t{number}"/><arc id="b{number}" source="t{number}" target="{target}"/>')
    places = ''.join(f'<place id="{place}"/>' for place in ('start', 'sent', 'end'))
    steps = step(1, 'Pay', 'start', 'end') + step(2, 'Send', 'start', 'sent') + step(3, 'Pay', 'sent', 'end') + step(4, 'Pay', 'sent', 'end')
    return f'<pnml><net id="n">{places}{steps}</net></pnml>'


class Work(WithWorkbench):
    def test_edits_and_options_survive_a_stray_file_and_a_reload(self):
        page = self.with_net()
        guard(page, 'Ask manager').fill('amount >= 1000')
        guard(page, 'Ship').fill('amount > 0')
        open_tab(page, 'options')
        page.select_option('#option-notion', 'weak')
        drop(page, 'paper.pdf', '%PDF-1.7')
        expect(page.locator('#notices')).to_contain_text('paper.pdf was not opened')
        page.reload()
        expect_verdict(page, 'SOUND')
        expect(page.locator('#option-notion')).to_have_value('weak')
        open_tab(page, 'guards')
        expect(guard(page, 'Ask manager')).to_have_value('amount >= 1000')
        expect(guard(page, 'Ship')).to_have_value('amount > 0')

    def test_another_net_is_opened_only_after_asking(self):
        page = self.with_net()
        guard(page, 'Ask manager').fill('amount >= 1000')
        page.click('#sample')
        expect(page.locator('#prompt')).to_be_hidden()
        drop(page, 'other.pnml', ORDER)
        expect(page.locator('#prompt')).to_contain_text('the guard of Ask manager')
        press(page, 'Cancel')
        expect_verdict(page, 'SOUND')
        drop(page, 'other.pnml', ORDER)
        page.click('#prompt .confirm')
        expect_verdict(page, 'UNSOUND')
        page.click('#undo')
        expect(guard(page, 'Ask manager')).to_have_value('amount >= 1000')

    def test_undo_stops_at_a_download_and_redo_goes_back(self):
        page = self.with_net()
        guard(page, 'Ask manager').fill('amount >= 1000')
        self.assertEqual(self.downloaded(page), MENDED)
        guard(page, 'Ask manager').fill('amount >= 2000')
        page.click('#undo')
        expect(guard(page, 'Ask manager')).to_have_value('amount >= 1000')
        page.click('#redo')
        expect(guard(page, 'Ask manager')).to_have_value('amount >= 2000')

    def test_an_edit_follows_the_node_id_and_else_the_neighbours(self):
        for node_ids, edited, other in ((True, 't3', 't4'), (False, 't1', 't3')):
            with self.subTest(node_ids=node_ids):
                text = payments(node_ids)
                page = self.following(text)
                guard(page, f'Pay ({edited})').fill('x > 5')
                exported = swapped(text, f'"{edited}"', f'"{other}"')
                self.change_on_disk(page, exported)
                expect(guard(page, f'Pay ({other})')).to_have_value('x > 5')
                # The caret is still in the field of the same transition.
                page.keyboard.type('7')
                self.assertEqual(self.downloaded(page), exported.replace(f'"{other}" guard="x &gt; 0', f'"{other}" guard="x &gt; 57'))

    def test_it_asks_where_the_transition_is_ambiguous(self):
        text = payments(node_ids=False)
        page = self.following(text)
        guard(page, 'Pay (t3)').fill('x > 5')
        self.change_on_disk(page, swapped(text, '"t3"', '"t4"'))
        expect(page.locator('#decisions')).to_contain_text('Where does your edit of Pay (t3)')
        expect(page.locator('#guard-list .edited')).to_have_count(0)
        press(page, 'Pay (t4), from sent to end')
        expect(guard(page, 'Pay (t4)')).to_have_value('x > 5')

    def test_a_saved_edit_that_the_file_changes_again_is_a_clash(self):
        page = self.following()
        guard(page, 'Ask manager').fill('amount >= 1000')
        self.change_on_disk(page, self.downloaded(page))
        expect(page.locator('#guard-list .edited')).to_have_count(0)
        self.change_on_disk(page, ORDER.replace('&gt; 1000', '&gt; 2000'))
        expect(page.locator('#decisions .clash')).to_contain_text("The file's: amount > 2000")
        expect_verdict(page, 'UNSOUND')
        press(page, 'Keep mine')
        expect_verdict(page, 'SOUND')

    def test_typing_goes_on_through_a_clash_and_ones_own_download_is_none(self):
        page = self.following()
        guard(page, 'Ask manager').fill('amount >= 10')
        model = self.downloaded(page)
        guard(page, 'Ask manager').fill('amount >= 100')
        self.change_on_disk(page, model)
        expect(page.locator('#guard-list .edited')).to_have_count(1)
        self.net.write_text(ORDER.replace('&gt; 1000', '&gt; 2000'))
        expect(page.locator('#decisions .clash')).to_be_visible()
        page.keyboard.type('0')
        expect(page.locator('#decisions .clash')).to_contain_text('Yours: amount >= 1000')

    def test_the_work_survives_a_restart_of_the_server(self):
        self.tolerated = 'Failed to load resource'
        page = self.following()
        guard(page, 'Ask manager').fill('amount >= 1000')
        self.server.kill()
        expect(page.locator('#notices')).to_contain_text('The server does not answer')
        page.goto(self.start_server(self.net, '--port', str(urlsplit(page.url).port)))
        expect_verdict(page, 'SOUND')

    def test_undo_never_brings_back_an_old_file(self):
        page = self.following()
        guard(page, 'Ask manager').fill('amount >= 1000')
        exported = ORDER.replace('&lt; 1000', '&lt; 500')
        self.change_on_disk(page, exported)
        expect(page.locator('#title')).to_contain_text('amount >= 500 && amount < 1000')
        page.click('#undo')
        self.assertEqual((self.downloaded(page), self.net.read_text()), (exported, exported))

    def test_a_repair_that_removes_a_transition_keeps_typed_edits_as_edits(self):
        page = self.following(ORDER.replace('&lt; 1000', '&lt; 0'))
        guard(page, 'Ask manager').fill('amount > 0')
        open_tab(page, 'repair')
        page.select_option('#strategy', 'tighten')
        expect(page.locator('#repairs .card').first).to_contain_text('Removes the activity Approve at once')
        page.locator('#repairs .apply').first.click()
        expect_verdict(page, 'SOUND')
        self.change_on_disk(page, self.net.read_text().replace('Ship', 'Deliver'))
        open_tab(page, 'guards')
        expect(page.locator('#guard-list .edited')).to_have_count(2)
        model = self.downloaded(page)
        self.assertTrue('Deliver' in model and 'amount &gt; 0"' in model and 'Approve at once' not in model)

    def test_an_orphaned_edit_returns_with_its_transition(self):
        page = self.following()
        guard(page, 'Ask manager').fill('amount >= 1000')
        self.change_on_disk(page, ORDER.replace('Ask manager', 'Escalate'))
        expect(page.locator('#decisions .ambiguous').get_by_role('button', name='Escalate')).to_be_visible()
        self.change_on_disk(page, ORDER.replace('Ask manager', 'Escalate').replace('"t3"', '"t9"'))
        expect(page.locator('#decisions .orphan')).to_contain_text('amount >= 1000')
        page.click('#save-model')
        expect(page.locator('#prompt')).to_contain_text('Your edit of Ask manager is not in it')
        press(page, 'Cancel')
        self.change_on_disk(page, ORDER)
        expect_verdict(page, 'SOUND')

    def test_a_deleted_file_and_a_stopped_server_are_shown(self):
        page = self.following()
        self.net.unlink()
        expect(page.locator('#notices')).to_contain_text('is gone')
        self.net.write_text(MENDED)
        expect_verdict(page, 'SOUND')
        expect(page.locator('#notices .trouble')).to_have_count(0)
        self.tolerated = 'Failed to load resource'
        self.server.kill()
        expect(page.locator('#notices')).to_contain_text('The server does not answer')
        guard(page, 'Ask manager').fill('amount > 5000')
        expect_verdict(page, 'NO VERDICT')

    def test_a_broken_guard_is_downloaded_only_after_asking_and_can_be_mended(self):
        page = self.with_net()
        guard(page, 'Ask manager').fill('amuont >= 1000')
        page.click('#save-model')
        expect(page.locator('#prompt')).to_contain_text('amuont')
        drop(page, 'broken.pnml', self.downloaded(page, '#prompt .confirm'))
        expect(page.locator('#file-name')).to_have_text('broken.pnml')
        expect(page.locator('#guard-list .error mark')).to_have_text('amuont')
        guard(page, 'Ask manager').fill('amount >= 1000')
        expect_verdict(page, 'SOUND')

    def test_the_whole_text_is_edited_with_the_picture_following(self):
        page = self.following(TEXT + 'Wait: placed -> placed\n', name='net.dpn')
        guard(page, 'Ship').fill('x > 0 || x <= 0')
        open_tab(page, 'text')
        expect(page.locator('#source')).to_be_editable()
        page.focus('#source')
        page.keyboard.press('Control+End')
        page.keyboard.type('Pack: placed -')
        expect_verdict(page, 'NO VERDICT')
        expect(page.locator('#problem')).to_contain_text('line 8')
        page.keyboard.type('> ready\n')
        expect_verdict(page, 'SOUND')
        expect(page.locator('.net .transition')).to_have_count(4)
        self.assertEqual(self.downloaded(page), TEXT.replace('x > 0', 'x > 0 || x <= 0') + 'Wait: placed -> placed\nPack: placed -> ready\n')
        self.change_on_disk(page, (SAMPLES / 'voucher.dpn').read_text())
        expect(page.locator('#decisions .clash')).to_contain_text('Pack: placed -> ready')
        expect_verdict(page, 'UNSOUND')

"""What the workbench says is so."""
from xml.sax.saxutils import escape

from harness import SAMPLES
from playwright.sync_api import expect
from workbench import CASES, ORDER, WithWorkbench, drop, expect_verdict, guard, open_tab, press

LOG = 'case,activity,amount\nA,Place order,1000\nB,Place order,5\n'


class Answers(WithWorkbench):
    def test_from_a_dropped_net_to_a_sound_file(self):
        page = self.with_net()
        expect(page.locator('#title')).to_have_text('Stuck in placed when amount == 1000')
        page.locator('.transition', has_text='Ask manager').click()
        page.keyboard.press('Home')
        for _ in 'amount >':
            page.keyboard.press('ArrowRight')
        page.keyboard.type('=')
        expect_verdict(page, 'SOUND')
        self.assertEqual(self.downloaded(page), ORDER.replace('&gt; 1000', '&gt;= 1000'))
        self.assertIn('<title>SOUND', self.downloaded(page, '#save-report'))

    def test_a_rule_with_completion(self):
        page = self.served()
        page.click('#sample')
        expect_verdict(page, 'UNSOUND')
        open_tab(page, 'ask')
        page.click('#property')
        for text in ('respons', '"Pla', ' when am'):
            page.keyboard.type(text)
            page.keyboard.press('Tab')
        page.keyboard.type(' >= 1000, "Ask manager")')
        expect(page.locator('#property')).to_have_value('response("Place order" when amount >= 1000, "Ask manager")')
        expect(page.locator('#answer')).to_have_text('FAILS')
        expect(page.locator('#steps')).to_contain_text('amount = 1000')

    def test_a_net_without_an_end_is_drawn_and_its_options_stay_with_it(self):
        page = self.with_net((CASES / 'twoends.pnml').read_text(), 'NO VERDICT')
        expect(page.locator('#problem')).not_to_contain_text('--final')
        page.locator('.place', has_text='Loan granted').locator('.body').click()
        expect_verdict(page, 'UNSOUND')
        page.locator('.place', has_text='rejected').locator('.body').click()
        expect_verdict(page, 'SOUND')
        expect(page.locator('#option-final')).to_have_value('Loan granted\nrejected')
        self.downloaded(page)
        expect(page.locator('#notices')).to_contain_text("dpn-verify soundness order.pnml --final 'Loan granted' --final rejected")
        open_tab(page, 'ask')
        page.fill('#property', 'E F final')
        expect(page.locator('#answer')).to_have_text('HOLDS')
        open_tab(page, 'play')
        press(page, 'Fire')
        expect(page.locator('#game ol')).to_have_text('Apply')
        drop(page, 'next.pnml', ORDER.replace('&gt; 1000', '&gt;= 1000').replace('"placed"', '"rejected"'))
        expect(page.locator('#prompt')).to_contain_text('the option Final markings')
        page.click('#prompt .confirm')
        expect(page.locator('#file-name')).to_have_text('next.pnml')
        expect_verdict(page, 'SOUND')
        for tab, part in (('ask', '#answer'), ('play', '#game ol')):
            open_tab(page, tab)
            expect(page.locator(part)).to_have_text('')

    def test_a_stray_text_file_is_not_taken_for_the_log(self):
        page = self.with_net()
        drop(page, 'orders.csv', LOG)
        expect(page.locator('#witness')).to_contain_text('1 case of the log gets stuck here: A.')
        drop(page, 'notes.txt', 'Call the manager.\nOn Monday.\n')
        expect(page.locator('#notices')).to_contain_text('notes.txt was not opened')
        expect(page.locator('#witness')).to_contain_text('1 case of the log')

    def test_a_log_with_unknown_columns_leads_to_their_fields_and_blocks_no_verdict(self):
        page = self.with_net()
        drop(page, 'orders.csv', LOG.replace('case,', 'Vorgang,'))
        press(page, 'I will name its columns')
        expect(page.locator('#problem')).to_contain_text('The verdict is without this log')
        expect_verdict(page, 'UNSOUND')
        page.locator('#problem').get_by_role('button', name='Case column').click()
        page.keyboard.type('Vorgang')
        expect(page.locator('#witness')).to_contain_text('1 case of the log')

    def test_the_flags_of_serve_are_shown_and_can_be_changed(self):
        log = self.folder / 'orders.csv'
        log.write_text(LOG)
        page = self.served(SAMPLES / 'order.pnml', '--assume', 'amount != 1000', '--timeout', '20', '--log', log)
        expect_verdict(page, 'SOUND')
        open_tab(page, 'options')
        expect(page.locator('#option-assume')).to_have_value('amount != 1000')
        expect(page.locator('#option-timeout')).to_have_value('20')
        page.fill('#option-assume', '')
        expect(page.locator('#witness')).to_contain_text('1 case of the log')
        press(page, 'Forget it')
        expect(page.locator('#witness')).not_to_contain_text('of the log')

    def test_apply_takes_the_repair_that_its_card_shows(self):
        page = self.with_net()
        page.click('#fix .apply')
        expect_verdict(page, 'SOUND')
        page.click('#undo')
        open_tab(page, 'repair')
        for strategy, card, cost in (('loosen', 1, 'some are added'), ('tighten', 0, 'none is added')):
            page.select_option('#strategy', strategy)
            shown = page.locator('#repairs .card').nth(card)
            expect(shown).to_contain_text(cost)
            promised = shown.locator('code').first.inner_text()
            shown.get_by_role('button', name='Apply').click()
            expect_verdict(page, 'SOUND')
            self.assertIn(f'guard="{escape(promised)}"', self.downloaded(page))
            page.click('#undo')

    def test_a_card_says_that_it_removes_an_activity(self):
        page = self.with_net((SAMPLES / 'dead-transition.pnml').read_text())
        open_tab(page, 'repair')
        page.select_option('#strategy', 'tighten')
        expect(page.locator('#repairs .card')).to_contain_text('Removes the activity')
        page.click('#repairs .apply')
        expect_verdict(page, 'SOUND')
        expect(page.locator('.net .transition')).to_have_count(2)

    def test_two_tabs_do_not_disturb_each_other(self):
        first = self.following()
        second = self.second_tab(first)
        expect_verdict(second, 'UNSOUND')
        for page, text in ((first, 'amount >= 1000'), (second, 'amount > 2000')) * 3:
            guard(page, 'Ask manager').fill(text + ' ')
            guard(page, 'Ask manager').fill(text)
        expect_verdict(first, 'SOUND')
        expect(second.locator('#title')).to_contain_text('amount <= 2000')

    def test_an_error_has_its_position_and_stays_in_sight(self):
        page = self.with_net()
        guard(page, 'Ask manager').fill('1000 <= amuont')
        page.fill('#filter', 'Ship')
        expect(page.locator('#guard-list .error mark')).to_have_text('amuont')
        expect(page.locator('#viewer')).not_to_contain_text('UNSOUND')
        open_tab(page, 'ask')
        press(page, 'Go there')
        expect(guard(page, 'Ask manager')).to_be_focused()

    def test_a_field_stays_in_place_while_the_verdict_changes(self):
        page = self.with_net()
        before = guard(page, 'Ask manager').bounding_box()
        guard(page, 'Ask manager').fill('amount >= 1000')
        expect_verdict(page, 'SOUND')
        self.assertAlmostEqual(guard(page, 'Ask manager').bounding_box()['y'], before['y'], delta=1)

    def test_markup_in_names_stays_text(self):
        label = '</script></svg><img src=x onerror=console.log(1)>'
        page = self.with_net(ORDER.replace('Place order', escape(label)).replace('Approve at once', escape(label + '2')))
        for place in ('#steps', '#guard-list', '#fix'):
            expect(page.locator(place)).to_contain_text(label)
        open_tab(page, 'play')
        expect(page.locator('#game')).to_contain_text(label)
        self.assertEqual(page.locator('img').count(), 0)


class Play(WithWorkbench):
    def playing(self, text, verdict='UNSOUND', name='net.dpn'):
        page = self.with_net(text, verdict, name)
        open_tab(page, 'play')
        return page

    def fire(self, page, name, **values):
        card = page.locator('#game form', has=page.locator('b', has_text=name))
        for variable, value in values.items():
            card.get_by_label(variable).fill(value)
        card.get_by_role('button').click()

    def test_a_refusal_names_the_variable_and_a_deadlock_is_named(self):
        page = self.playing(ORDER, name='order.pnml')
        for amount, shown in (('-1', '`amount` must be at least 0'), ('0', "needs amount' > 0"), ('1000', 'Deadlock')):
            self.fire(page, 'Place order', amount=amount)
            expect(page.locator('#game')).to_contain_text(shown)
        expect(page.locator('.holding title')).to_have_text('placed')

    def test_values_are_found_for_a_product(self):
        page = self.playing((CASES / 'total.pnml').read_text(), 'SOUND', 'total.pnml')
        self.fire(page, 'Place order')
        expect(page.locator('#game ol')).to_have_text('Place order')
        press(page, 'Take back')
        self.fire(page, 'Place order', price='600', quantity='2', amount='')
        expect(page.locator('#game table')).to_contain_text('1200')

    def test_a_string_may_be_typed_in_quotes_and_an_input_needs_no_button(self):
        net = 'var code: string\nvar limit: integer\ninitial a\nfinal c\nSet: a -> b writes code\nClose: b -> c if code == "#" && limit == 7\n'
        page = self.playing(net)
        page.locator('#inputs').get_by_label('limit').fill('7')
        self.fire(page, 'Set', code='"#"')
        self.fire(page, 'Close')
        expect(page.locator('#game .ending')).to_have_text('The case has finished.')

    def test_a_livelock_and_a_token_left_over_are_named(self):
        page = self.playing('initial a\nfinal z\nLoop: a -> b\nSpin: b -> b\nSplit: a -> z, rest\nEnd: a -> z\n')
        for name, ending in (('Loop', 'Livelock'), ('Split', 'tokens left over on rest')):
            self.fire(page, name)
            expect(page.locator('#game .ending')).to_contain_text(ending)
            press(page, 'Restart')

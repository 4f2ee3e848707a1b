"""The workbench's tab for the log."""
from conformance import CASES, NET, csv_log
from playwright.sync_api import Page, expect
from workbench import WithWorkbench, drop, guard, open_tab, press


class Log(WithWorkbench):
    def with_log(self, log: str = csv_log()) -> Page:
        page = self.with_net(NET, name='net.dpn')
        open_tab(page, 'conformance')
        expect(page.locator('#open-log')).to_contain_text('Drop an event log')
        drop(page, 'log.csv', log)
        expect(page.locator('#conforms')).to_have_text('DEVIATES')
        return page

    def test_a_case_follows_the_edits_of_guards(self) -> None:
        page = self.with_log()
        page.fill('#case-id', 'dear-2')
        expect(page.locator('#title')).to_contain_text('Case dear-2: cost 1')
        page.check('#keeps-log')
        open_tab(page, 'guards')
        guard(page, 'Approve').fill('amount <= 800')
        expect(page.locator('#title')).to_contain_text('Case dear-2: cost 0')
        expect(page.locator('#groups')).to_contain_text('amount <= 800 is false, in 1 case')
        press(page, 'not allowed')
        open_tab(page, 'conformance')
        expect(page.locator('#case-id')).to_have_value('')
        expect(page.locator('#title')).to_contain_text('Case twice')
        page.fill('#case-id', 'nobody')
        expect(page.locator('#case-problem')).to_contain_text('none of the 7 cases has the id')

    def test_it_says_why_the_log_cannot_be_aligned(self) -> None:
        page = self.with_log()
        page.check('#keeps-log')
        open_tab(page, 'guards')
        guard(page, 'Order').fill('false')
        expect(page.locator('#log-problem')).to_contain_text('no run of the net finishes')
        expect(page.locator('#groups')).to_be_hidden()

    def test_cases_may_be_incomplete(self) -> None:
        page = self.with_log(csv_log({'running': (100, 'Order Approve')}))
        page.check('#incomplete')
        expect(page.locator('#conforms')).to_have_text('CONFORMS')
        expect(page.locator('#steps li')).to_have_count(3)

    def test_any_case_is_shown_without_reading_the_log_again(self) -> None:
        net, log = self.folder / 'net.dpn', self.folder / 'log.csv'
        net.write_text(NET)
        log.write_text(csv_log({f'c{number}': CASES['skips-1'] for number in range(12_000)}))
        page = self.served(net, '--log', log)
        open_tab(page, 'conformance')
        expect(page.locator('#conforms')).to_have_text('DEVIATES')
        log.write_text(csv_log())
        page.fill('#case-id', 'c11999')
        expect(page.locator('#title')).to_contain_text('Case c11999')
        expect(page.locator('#steps')).to_contain_text('amount = 100')

    def test_the_report_is_of_the_result_in_view(self) -> None:
        page = self.with_log()
        self.assertIn('<title>DEVIATES', self.downloaded(page, '#save-report'))
        open_tab(page, 'ask')
        self.assertIn('<title>UNSOUND', self.downloaded(page, '#save-report'))
        page.fill('#property', 'E F amount > 7')
        self.assertIn('<title>HOLDS', self.downloaded(page, '#save-report'))

"""Using the viewer by mouse, keyboard and fingers, and from the workbench's script."""
import re
import unittest
from pathlib import Path

from harness import BROWSER, SAMPLES
from playwright.sync_api import Page, expect
from reports import WithReport, in_sight, view

FINES = SAMPLES / 'road-fines.pnml'
Point = tuple[float, float]
needs_touch = unittest.skipUnless(BROWSER == 'chromium', 'only Chromium lets a test put fingers on the screen')


def middle_of_picture(page: Page) -> Point:
    box = page.locator('#canvas').bounding_box()
    assert box
    return box['x'] + box['width'] / 2, box['y'] + box['height'] / 2


def swipe(page: Page, *fingers: tuple[Point, Point]) -> None:
    """Moves each finger from one point to another, both given from the middle of the picture."""
    session, (x, y) = page.context.new_cdp_session(page), middle_of_picture(page)
    for step in range(11):
        share = step / 10
        points = [{'x': x + a[0] + (b[0] - a[0]) * share, 'y': y + a[1] + (b[1] - a[1]) * share} for a, b in fingers]
        session.send('Input.dispatchTouchEvent', {'type': 'touchMove' if step else 'touchStart', 'touchPoints': points})
    session.send('Input.dispatchTouchEvent', {'type': 'touchEnd', 'touchPoints': []})


class Controls(WithReport):
    def on_a_phone(self) -> Page:
        return self.browse(self.report('soundness', FINES).as_uri(), 390, 844, has_touch=True)

    def test_the_wheel_scrolls_the_page(self) -> None:
        page = self.opened('soundness', FINES)
        before = view(page)
        page.mouse.move(*middle_of_picture(page))
        page.mouse.wheel(0, 100)
        page.wait_for_function('() => scrollY > 0')
        self.assertEqual(view(page)[2:], before[2:])

    def test_the_wheel_zooms_with_ctrl_as_the_page_says(self) -> None:
        page = self.opened('soundness', FINES)
        self.assertIn('Ctrl', page.inner_text('#toolbar'))
        width = view(page)[2]
        page.mouse.move(*middle_of_picture(page))
        page.keyboard.down('Control')
        page.mouse.wheel(0, -100)
        page.keyboard.up('Control')
        page.wait_for_function("(width) => document.querySelector('svg').viewBox.baseVal.width < 0.9 * width", arg=width)
        self.assertEqual(page.evaluate('scrollY'), 0)

    @needs_touch
    def test_pinching_zooms(self) -> None:
        page = self.on_a_phone()
        width = view(page)[2]
        swipe(page, ((0, -40), (0, -80)), ((0, 40), (0, 80)))
        self.assertAlmostEqual(width / view(page)[2], 2, delta=0.2)
        self.assertEqual(page.evaluate('[scrollY, visualViewport.scale]'), [0, 1])

    @needs_touch
    def test_one_finger_scrolls_the_page(self) -> None:
        page = self.on_a_phone()
        before = view(page)
        swipe(page, ((0, 100), (0, -100)))
        page.wait_for_function('() => scrollY > 0')
        self.assertEqual(view(page), before)

    def test_a_detail_closes_by_its_button_and_by_escape(self) -> None:
        page = self.opened('soundness', SAMPLES / 'order.pnml')
        for close in (lambda: page.click('#close-detail'), lambda: page.keyboard.press('Escape')):
            page.locator('.transition.selected').first.click()
            expect(page.locator('#detail')).to_contain_text('amount < 1000')
            close()
            expect(page.locator('#detail')).to_be_hidden()

    def test_the_first_blocker_is_a_few_tabs_away_and_comes_into_view(self) -> None:
        page = self.opened('soundness', FINES, width=390, height=844)
        for _ in range(3):
            page.keyboard.press('Tab')
            if page.locator('#blockers :focus').count():
                break
        self.assertEqual(page.locator('#blockers li:first-child :focus').count(), 1)
        page.keyboard.press('Enter')
        self.assertEqual(in_sight(page, '.located.blocks'), [True])


class Mounting(WithReport):
    def markup(self, net: Path) -> str:
        found = re.search(r'<div id="viewer">(.*)</div>\s*<script type="module">', self.report('soundness', net).read_text(), re.DOTALL)
        assert found
        return found[1]

    def mounted(self, net: Path) -> Page:
        """A report whose `remount(markup)` does what the workbench does with each answer."""
        report = self.report('soundness', net)
        script = """window.picked = [];
          const handlers = { onPickPlace: (id) => picked.push(`place ${id}`), onPickTransition: (id) => picked.push(`transition ${id}`) };
          window.mounted = mountViewer(null, handlers);
          window.remount = (markup) => { byId("viewer").innerHTML = markup; window.mounted = mountViewer(window.mounted, handlers); };"""
        report.write_text(report.read_text().replace('\nmountViewer();', f'\n{script}'))
        return self.browse(report.as_uri())

    def test_nodes_are_picked_and_chosen_by_id(self) -> None:
        page = self.mounted(SAMPLES / 'order.pnml')
        page.click('#fit')
        page.locator('.place', has_text='placed').locator('.token').click()
        page.locator('.transition', has_text='Place order').click()
        self.assertEqual(page.evaluate('picked'), ['place placed', 'transition t1'])
        page.evaluate("mounted.choosePlaces(['start']), mounted.choosePlaces(['placed', 'end'])")
        self.assertEqual(page.locator('.chosen title').all_text_contents(), ['placed', 'end'])

    def test_changing_guards_keeps_the_view_and_the_fault(self) -> None:
        def net(bound: int) -> Path:
            branches = ''.join(f'To{place}: s -> {place} if x\' >= 0\nFrom{place}: {place} -> e if x >= {bound}\n' for place in 'ab')
            return self.net(f'var x: integer\n{branches}')

        sound, changed = self.markup(net(0)), self.markup(net(7))
        page = self.mounted(net(5))
        page.select_option('#story', index=1)
        page.click('#zoom-in')
        corner = view(page)[:2]
        for markup in (sound, changed):
            page.evaluate('(markup) => remount(markup)', markup)
            self.assertEqual(view(page)[:2], corner)
        self.assertEqual(page.inner_text('#title'), 'Stuck in b when x <= 6')

    def test_nothing_of_an_outdated_answer_shows(self) -> None:
        page = self.mounted(SAMPLES / 'order.pnml')
        page.evaluate("document.getElementById('viewer').classList.add('outdated')")
        self.assertEqual(page.locator(':is(h1, header li, #title, #blockers, section, .badge, .word, .token):visible').count(), 0)
        looks = "(nodes) => nodes.map((node) => getComputedStyle(node)).map(({ fill, stroke, strokeWidth }) => `${fill} ${stroke} ${strokeWidth}`)"
        for kind in ('.place', '.transition'):
            self.assertEqual(len(set(page.locator(f'{kind} .body:visible').evaluate_all(looks))), 1)

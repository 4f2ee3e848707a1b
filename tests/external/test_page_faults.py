"""What the viewer shows of a fault: its marks, its values and its run."""
from harness import CORPUS, SAMPLES, needs_corpus
from playwright.sync_api import Page
from reports import CASES, IS_IN_SIGHT, WithReport

SCREENS = [(390, 844), (1280, 800), (1920, 1080)]
# Selects each fault and clicks each of its blockers. It runs in the page, since there are thousands of checks.
SURVEY = f"""() => {{
  const isInSight = {IS_IN_SIGHT};
  const all = (selector) => [...document.querySelectorAll(selector)];
  const isShown = (node) => getComputedStyle(node).display !== 'none';
  const fontSize = (text) => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a;
  const [chooser, complaints] = [document.getElementById('story'), []];
  let blockers = 0;
  const checkFont = (where) => {{
    const least = Math.min(...all(chooser.length > 0 ? '.selected text' : '.net text').filter(isShown).map(fontSize));
    if (least < 11) complaints.push(`${{where}}: text of ${{least}} px`);
  }};
  checkFont('at first');
  for (const option of chooser.options) {{
    chooser.selectedIndex = option.index;
    chooser.dispatchEvent(new Event('change'));
    checkFont(option.text);
    if (!all('.selected .body').some(isInSight)) complaints.push(`${{option.text}}: out of sight`);
    for (const line of all('#blockers button')) {{
      blockers += 1;
      line.click();
      const node = document.querySelector(`[data-transition="${{line.dataset.blocker}}"]`);
      const badge = node.querySelector('.word');
      if (!node.matches('.selected.blocks') || !isShown(badge) || badge.textContent !== 'blocks') complaints.push(`${{line.textContent}}: not marked`);
      if (!isInSight(node)) complaints.push(`${{line.textContent}}: out of sight`);
      checkFont(line.textContent);
    }}
  }}
  return {{ complaints, blockers }};
}}"""
STEPS_WITHOUT_A_TOKEN_IN_SIGHT = f"""() => {{
  const [chooser, missed] = [document.getElementById('story'), []];
  for (const option of chooser.options) {{
    chooser.selectedIndex = option.index;
    chooser.dispatchEvent(new Event('change'));
    document.querySelectorAll('#steps li').forEach((item, step) => {{
      item.click();
      if (![...document.querySelectorAll('.holding .body')].some({IS_IN_SIGHT})) missed.push([option.index, step]);
    }});
  }}
  return missed;
}}"""
LEFT_EDGES = """(element, words) => words.map((word) => {
  const texts = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  while (texts.nextNode() && !texts.currentNode.data.includes(word));
  const [range, start] = [new Range(), texts.currentNode.data.indexOf(word)];
  range.setStart(texts.currentNode, start);
  range.setEnd(texts.currentNode, start + word.length);
  return range.getBoundingClientRect().left;
})"""


def values(page: Page) -> dict[str, str]:
    cells = page.locator('#values td').all_text_contents()
    return dict(zip(cells[::2], cells[1::2], strict=True))


class Faults(WithReport):
    @needs_corpus
    def test_every_fault_of_every_benchmark_opens_readably_with_its_blockers_marked(self) -> None:
        blockers = 0
        for net in sorted((CORPUS / 'benchmarks').iterdir()):
            page = self.opened('soundness', net)
            for width, height in SCREENS:
                with self.subTest(net=net.name, width=width):
                    page.set_viewport_size({'width': width, 'height': height})
                    page.reload()
                    survey = page.evaluate(SURVEY)
                    self.assertEqual(survey['complaints'], [])
                    blockers += survey['blockers']
            page.close()
        self.assertGreater(blockers, 0)

    @needs_corpus
    def test_a_token_is_in_sight_at_every_step(self) -> None:
        report = self.report('soundness', CORPUS / 'benchmarks/melanoma.pnml').as_uri()
        for width, height in SCREENS[:2]:
            self.assertEqual(self.browse(report, width, height).evaluate(STEPS_WITHOUT_A_TOKEN_IN_SIGHT), [])

    def test_a_node_is_marked_with_its_role_in_the_selected_fault(self) -> None:
        page = self.opened('soundness', self.net("var x: integer\nSet: s -> a if x' >= 0\nGo: a -> e if x > 0\nNever: a -> e if x < 0\n"))
        badge = page.locator('.transition', has_text='Never').locator('.word')
        self.assertEqual(badge.text_content(), 'blocks')
        page.select_option('#story', index=1)
        self.assertEqual(badge.text_content(), 'dead')

    def test_every_blocker_has_a_line_below_the_deciding_values(self) -> None:
        choices = ''.join(f'T{number}: a -> e if x == {number}\n' for number in range(1, 9))
        page = self.opened('soundness', self.net(f"var other: integer\nvar x: integer\nSet: s -> a if x' >= 0 && x' <= 8 writes other\n{choices}"))
        self.assertEqual(values(page), {'x': '0'})
        self.assertEqual(page.locator('#blockers li').all_inner_texts(), [f'T{number} needs x == {number}' for number in range(1, 9)])
        tops = page.locator('#values, #blockers li').evaluate_all('(nodes) => nodes.map((node) => node.getBoundingClientRect().top)')
        self.assertEqual(tops, sorted(set(tops)))

    def test_the_marking_is_named_at_each_step(self) -> None:
        page = self.opened('soundness', SAMPLES / 'order.pnml')
        self.assertEqual(page.inner_text('#marking'), 'placed')
        page.click('#first')
        self.assertEqual(page.inner_text('#marking'), 'start')

    def test_a_compound_property_shows_all_its_variables(self) -> None:
        for formula in ('A G (amount < 5 || count < 2 || limit > 20)', 'A G (amount < 5 && limit > 0 -> A F count > 2)'):
            self.assertEqual(set(values(self.opened('check', CASES / 'claim.pnml', formula))), {'amount', 'count', 'limit'})

    def test_an_unset_value_shows_as_null(self) -> None:
        self.assertEqual(values(self.opened('soundness', CASES / 'null2.pnml')), {'price': 'null'})
        page = self.opened('check', CASES / 'claim.pnml', 'A G !final', '--init', 'unset')
        page.click('#first')
        for name in ('amount', 'count', 'urgent'):
            self.assertEqual(page.locator('#witness tr', has_text=name).locator('td').all_text_contents(), [name, 'null'])

    def test_right_to_left_values_keep_their_order(self) -> None:
        page = self.opened('soundness', CASES / 'arabic2.pnml', width=1000)
        for selector, words in [('#values', ['جديد', '→', 'مرفوض']), ('#title', ['المراجعة', 'when', 'مرفوض']), ('#blockers li', ['موافقة', 'needs', 'مقبول'])]:
            page.locator(selector).first.evaluate("(element) => element.style.whiteSpace = 'nowrap'")
            edges = page.locator(selector).first.evaluate(LEFT_EDGES, words)
            self.assertEqual(edges, sorted(edges), selector)

    def test_long_step_numbers_have_room(self) -> None:
        chain = ''.join(f't{number}: p{number} -> p{number + 1}\n' for number in range(1001))
        page = self.opened('check', self.net(chain), 'A G !final')
        room, needed = page.locator('#steps [aria-current]').evaluate("""(item) => {
          const ruler = document.createElement('canvas').getContext('2d');
          const { fontWeight, fontSize, fontFamily } = getComputedStyle(item);
          ruler.font = `${fontWeight} ${fontSize} ${fontFamily}`;
          return [item.offsetLeft, ruler.measureText(`${item.parentElement.children.length - 1}. `).width];
        }""")
        self.assertGreater(page.locator('#steps li').count(), 1000)
        self.assertGreaterEqual(room, needed)

    def test_a_table_that_is_cut_says_so(self) -> None:
        branches = ''.join(f'in{number}: a -> p{number}\nout{number}: p{number} -> e if x > 0\n' for number in range(120))
        page = self.opened('soundness', self.net(f"var x: integer\nSet: s -> a if x' >= 0\nSkip: a -> e\n{branches}"))
        self.assertRegex(page.locator('section', has_text='Where cases get stuck').inner_text(), r'the nearest \d+ of 120 markings')

    def test_a_list_of_faults_that_is_cut_says_so(self) -> None:
        dead = ''.join(f'dead{number}: s -> e if x > {number}\n' for number in range(60))
        page = self.opened('soundness', self.net(f'var x: integer = 0\nGo: s -> e\n{dead}'))
        self.assertIn('Of 60 faults without a run, the first 50', page.inner_text('header'))

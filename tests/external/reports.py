"""What the tests of the viewer share."""
from pathlib import Path

from harness import WithFolder, run
from playwright.sync_api import Page

CASES = Path(__file__).parents[1] / 'cases/workbench'
IS_IN_SIGHT = """(node) => {
  const [canvas, box] = [document.getElementById('canvas').getBoundingClientRect(), node.getBoundingClientRect()];
  return box.left >= canvas.left && box.right <= canvas.right && box.top >= canvas.top && box.bottom <= canvas.bottom;
}"""


def in_sight(page: Page, selector: str) -> list[bool]:
    """For each part of the picture that matches, whether all of it is in view."""
    return page.locator(selector).evaluate_all(f'(nodes) => nodes.map({IS_IN_SIGHT})')


def view(page: Page) -> list[float]:
    """The left, top, width and height of what is in view."""
    return [float(number) for number in (page.get_attribute('#canvas svg', 'viewBox') or '').split()]


class WithReport(WithFolder):
    def report(self, *arguments: str | Path) -> Path:
        report = self.folder / 'report.html'
        run(*arguments, '--html', report)
        return report

    def opened(self, *arguments: str | Path, width: int = 1280, height: int = 720) -> Page:
        return self.browse(self.report(*arguments).as_uri(), width, height)

    def net(self, text: str) -> Path:
        """A file with this net, in the text format."""
        path = self.folder / 'net.dpn'
        path.write_text(text)
        return path

"""A served workbench in a browser, and the things that a user does to it."""
import os
import subprocess
from pathlib import Path

from harness import SAMPLES, WithFolder
from playwright.sync_api import Locator, Page, expect

CASES = Path(__file__).parents[1] / 'cases' / 'workbench'
ORDER = (SAMPLES / 'order.pnml').read_text()
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true, cancelable: true}));
}"""
expect.set_options(timeout=30_000)


def drop(page: Page, name: str, text: str) -> None:
    page.evaluate(DROP, [name, text])


def guard(page: Page, name: str) -> Locator:
    return page.locator('#guard-list').get_by_label(name)


def expect_verdict(page: Page, verdict: str) -> None:
    expect(page.locator('#verdict')).to_have_text(verdict)


def open_tab(page: Page, tab: str) -> None:
    page.click(f'[data-tab={tab}]')


def press(page: Page, label: str) -> None:
    page.get_by_role('button', name=label).first.click()


def swapped(text: str, first: str, second: str) -> str:
    return text.replace(first, '\0').replace(second, first).replace('\0', second)


class WithWorkbench(WithFolder):
    def start_server(self, *arguments: str | Path) -> str:
        command = [os.environ['DPN_BINARY'], 'serve', *arguments]
        self.server = self.enterContext(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True))
        self.addCleanup(self.server.kill)
        return self.server.stdout.readline().strip()

    def served(self, *arguments: str | Path) -> Page:
        page = self.browse(self.start_server(*arguments))
        page.on('dialog', lambda dialog: dialog.accept())
        page.wait_for_selector('#option-notion', state='attached')
        return page

    def with_net(self, text: str = ORDER, verdict: str = 'UNSOUND', name: str = 'order.pnml') -> Page:
        page = self.served()
        drop(page, name, text)
        expect_verdict(page, verdict)
        return page

    def following(self, text: str = ORDER, verdict: str = 'UNSOUND', name: str = 'net.pnml') -> Page:
        """The page of `serve FILE`. The file is `self.net`."""
        self.net = self.folder / name
        self.net.write_text(text)
        page = self.served(self.net)
        expect_verdict(page, verdict)
        return page

    def change_on_disk(self, page: Page, text: str) -> None:
        for close in page.locator('#notices').get_by_role('button', name='Close').all():
            close.click()
        self.net.write_text(text)
        expect(page.locator('#notices')).to_contain_text('has changed on disk')

    def downloaded(self, page: Page, button: str = '#save-model') -> str:
        with page.expect_download() as download:
            page.click(button)
        path = self.folder / 'downloaded'
        download.value.save_as(path)
        return path.read_text()

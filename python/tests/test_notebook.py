"""The example notebook runs, and its results stand side by side on one page."""
import shutil
from pathlib import Path

import dpn_verify
import nbformat
from nbclient import NotebookClient
from playwright.sync_api import sync_playwright

QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic']


def test_the_notebook_runs_and_each_result_steps_alone(tmp_path):
    notebook = nbformat.read(Path(__file__).parents[2] / 'examples/discover-and-repair.ipynb', as_version=4)
    NotebookClient(notebook, resources={'metadata': {'path': tmp_path}}).execute()
    shown = [output.get('data', {}).get('text/html', '') for cell in notebook.cells for output in cell.get('outputs', ())]
    frames = [html for html in shown if '<iframe' in html]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which('chromium'), args=QUIET).new_page()
        page.set_content(''.join([frames[0], *frames]))
        first, second, *_, last = page.main_frame.child_frames
        assert [frame.inner_text('h1 b') for frame in (first, last)] == ['UNSOUND', 'SOUND']
        first.click('#first')
        assert first.inner_text('#steps [aria-current]') == 'Start' != second.inner_text('#steps [aria-current]')


def test_a_notebook_that_drops_the_frame_shows_the_text():
    result = dpn_verify.soundness(Path(__file__).parents[2] / 'pnml-samples/order.pnml')
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which('chromium'), args=QUIET).new_page()
        page.set_content(result._repr_html_())
        assert page.inner_text('body').strip() == ''
        page.evaluate("document.querySelector('iframe').remove()")
        assert page.inner_text('body').strip() == result.to_text().strip()

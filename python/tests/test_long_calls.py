"""A call that would not end lets other threads run, shows progress, and stops on Ctrl-C."""
import signal
import threading

import dpn_verify
import pytest

COLLATZ = b"""{"variables": [{"name": "n", "type": "int", "min": "1", "free": true}],
"states": [{"id": "a", "initial": true}, {"id": "b", "final": true}],
"transitions": [{"source": "a", "target": "a", "guard": "n % 2 == 0 && 2 * n' == n"},
{"source": "a", "target": "a", "guard": "n % 2 == 1 && n > 1 && n' == 3 * n + 1"}, {"source": "a", "target": "b", "guard": "n == 1"}]}"""


def test_another_thread_can_run_and_interrupt():
    has_started, seen = threading.Event(), []

    def interrupt():
        has_started.wait()
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        dpn_verify.soundness(COLLATZ, timeout=60, progress=lambda progress: (seen.append(progress), has_started.set()))
    assert isinstance(seen[0], dpn_verify.Progress)


def test_progress_is_shown_and_cleared(capsys):
    assert dpn_verify.soundness(COLLATZ, timeout=1.5, progress=True).verdict == 'unknown'
    shown = capsys.readouterr().err
    assert 'operations' in shown and shown.endswith(' \r')

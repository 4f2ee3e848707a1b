"""Times `dpn_verify.soundness` beside `pm4py.check_soundness`, on the same objects. Usage: beside_pm4py.py FOLDER [SECONDS]"""
import signal
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import dpn_verify
import pm4py


class TimeIsUp(BaseException):
    """No `Exception`, since pm4py catches those."""


def give_up(*_: object) -> None:
    raise TimeIsUp


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def row(path: Path, cap: int) -> str:
    model = dpn_verify.Net(path.name, path.read_bytes(), {}).to_pm4py()
    ours = statistics.median(seconds(partial(dpn_verify.soundness, model)) for _ in range(21))
    signal.alarm(cap)
    try:
        theirs, sign = seconds(partial(pm4py.check_soundness, *model)), ''
    except TimeIsUp:
        theirs, sign = cap, '> '
    signal.alarm(0)
    return f'| {path.stem} | {1000 * ours:.1f} | {sign}{theirs:.1f} | {sign}{theirs / ours:.0f} |'


def main(folder: str, cap: str = '30') -> None:
    signal.signal(signal.SIGALRM, give_up)
    print("\n### From Python\n\n| Net | Ours, ms | pm4py's, s | ÷ ours |\n|---|---|---|---|")
    for path in sorted(Path(folder).iterdir()):
        if not dpn_verify.info(path, max_markings=1)['variables']:
            print(row(path, int(cap)), flush=True)


if __name__ == '__main__':
    main(*sys.argv[1:])

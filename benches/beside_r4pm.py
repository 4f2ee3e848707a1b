"""Times `conform` beside r4pm on the logs without data, both on one core. Usage: beside_r4pm.py BINARY FOLDER

Our time is that of the whole process. r4pm's includes reading both files, and not the start of Python.
"""
import json
import multiprocessing
import os
import subprocess
import sys
import time
from multiprocessing.connection import Connection
from pathlib import Path

import r4pm
from r4pm import petri_net
from r4pm.bindings.conformance.case_centric.alignments import align_variants

CAP_SECONDS = 60


def time_r4pm(net: Path, log: Path, result: Connection) -> None:
    started = time.perf_counter()
    align_variants(petri_net.import_pnml(str(net)), r4pm.import_item('EventLog', str(log)))
    result.send(time.perf_counter() - started)


def theirs(net: Path, log: Path) -> float | None:
    """The least of up to five runs, or nothing if one does not end within the cap."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < 5:
        receiver, sender = multiprocessing.Pipe(duplex=False)
        process = multiprocessing.Process(target=time_r4pm, args=(net, log, sender))
        process.start()
        has_ended = receiver.poll(CAP_SECONDS)
        process.kill()
        if not has_ended:
            return None
        times.append(receiver.recv())
    return min(times)


def ours(binary: str, net: Path, log: Path) -> float:
    started = time.perf_counter()
    done = subprocess.run([binary, 'conform', net, log, '--format', 'json'], capture_output=True, check=False)
    seconds = time.perf_counter() - started
    assert json.loads(done.stdout)['log']['undecided'] == 0
    return seconds


def main(binary: str, folder: Path) -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print('\n### Beside r4pm, on one core\n\n| Net | Ours, ms | r4pm, ms | ÷ ours |\n|---|---|---|---|')
    for pair in json.loads((folder / 'expected.json').read_text()):
        net, log = folder / pair['net'], folder / pair['log']
        if '<variable ' in net.read_text(errors='replace'):
            continue
        our_time, their_time = min(ours(binary, net, log) for _ in range(5)), theirs(net, log)
        more, their_time = ('> ', CAP_SECONDS) if their_time is None else ('', their_time)
        print(f'| {net.stem} | {1000 * our_time:.0f} | {more}{1000 * their_time:.0f} | {more}{their_time / our_time:.1f} |', flush=True)


if __name__ == '__main__':
    main(sys.argv[1], Path(sys.argv[2]))

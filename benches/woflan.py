"""Runs pm4py's Woflan on one net. Exits 0 if it is sound, 1 if not, and 2 if pm4py fails."""
import sys

import pm4py
from pm4py.algo.analysis.woflan import algorithm as woflan


def is_sound(path: str) -> bool:
    net, start, end = pm4py.read_pnml(path, auto_guess_final_marking=True)
    settings = woflan.Parameters
    quick = {settings.RETURN_ASAP_WHEN_NOT_SOUND: True, settings.PRINT_DIAGNOSTICS: False, settings.RETURN_DIAGNOSTICS: False}
    return bool(woflan.apply(net, start, end, parameters=quick))


if __name__ == '__main__':
    try:
        verdict = is_sound(sys.argv[1])
    except Exception as error:  # noqa: BLE001 - pm4py raises plain exceptions, and any means no verdict
        print(error, file=sys.stderr)
        sys.exit(2)
    sys.exit(0 if verdict else 1)

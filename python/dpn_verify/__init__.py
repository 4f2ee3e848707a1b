"""Exact soundness and CTL*_f verification of Data Petri nets.

    result = dpn_verify.soundness('net.pnml')    # or pm4py's net, initial marking and final marking
    result.verdict == 'unsound'
    dpn_verify.check('net.pnml', 'E F final').outcome
    dpn_verify.repair('net.pnml', strategy='loosen').net.to_pm4py()
"""

from ._commands import check, check_all, convert, info, repair, soundness
from ._errors import Error
from ._native import VERSION
from ._net import Net
from ._parts import Case, Change, Check, Decision, Finding, MapRow, Note, Outcome, RepairOutcome, Stuck, Verdict
from ._progress import Progress
from ._request import Flags
from ._results import Answer, Repair, Result, Soundness
from ._witness import Loop, Step, Value, Witness

__version__ = VERSION
__all__ = [
    'Answer',
    'Case',
    'Change',
    'Check',
    'Decision',
    'Error',
    'Finding',
    'Flags',
    'Loop',
    'MapRow',
    'Net',
    'Note',
    'Outcome',
    'Progress',
    'Repair',
    'RepairOutcome',
    'Result',
    'Soundness',
    'Step',
    'Stuck',
    'Value',
    'Verdict',
    'Witness',
    'check',
    'check_all',
    'convert',
    'info',
    'repair',
    'soundness',
]

"""Exact soundness and CTL*_f verification of Data Petri nets.

    result = dpn_verify.soundness('net.pnml')    # or pm4py's net, initial marking and final marking
    result.verdict == 'unsound'
    dpn_verify.check('net.pnml', 'E F final').outcome
    dpn_verify.conform('net.pnml', 'log.xes').deviations
    dpn_verify.repair('net.pnml', strategy='loosen').net.to_pm4py()
"""

from ._commands import check, check_all, conform, convert, info, repair, soundness
from ._conformance import Conformance, Deviation, Rule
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
    'Conformance',
    'Decision',
    'Deviation',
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
    'Rule',
    'Soundness',
    'Step',
    'Stuck',
    'Value',
    'Verdict',
    'Witness',
    'check',
    'check_all',
    'conform',
    'convert',
    'info',
    'repair',
    'soundness',
]

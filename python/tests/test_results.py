"""Verdicts, answers and repairs as typed objects."""
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import dpn_verify
import pytest


def test_a_fault_is_data(order):
    result = dpn_verify.soundness(order)
    [stuck] = result.stuck
    assert result.verdict == 'unsound' and result.checks['proper_completion'].outcome == 'holds'
    assert (stuck.marking, stuck.condition, list(stuck.blocked)) == ({'placed': 1}, 'amount == 1000', ['t2', 't3'])
    assert stuck.witness.steps == (dpn_verify.Step('t1', 'Place order', {'placed': 1}, {'amount': 1000}),)
    assert [change.after for change in result.fix] == ['amount <= 1000']
    assert 'Stuck in placed' in str(result) and 'fix' not in result.to_dict()


def test_findings_and_notes_name_their_elements(order):
    result = dpn_verify.soundness(order)
    message, condition = 'Stuck in placed when amount == 1000', 'amount == 1000'
    assert result.findings == (dpn_verify.Finding('no-deadlock', 'error', message, 't2', ('t3', 'placed'), condition, result.witness),)
    [note] = dpn_verify.soundness(order.read_bytes().replace(b'amount &gt; 1000', b'amount &gt; 1 &amp;&amp; amount &lt; 1')).notes
    assert (note.code, note.elements) == ('guard-never-true', ('t3',))


def test_numbers_are_exact(order, samples):
    value = dpn_verify.check(order, 'E F 3 * amount == 1').witness.steps[-1].values['amount']
    assert type(value) is Fraction and value == Fraction(1, 3)
    witness = dpn_verify.soundness(samples / 'retry-counter.pnml').witness
    [loop] = [entry for entry in witness.steps if isinstance(entry, dpn_verify.Loop)]
    assert type(loop.increments['attempts']) is int and witness.to_frame()['repeat'].max() == loop.times > 10**5


def test_null_is_none(samples):
    net = samples.parent / 'tests/cases/nullable.pnml'
    assert dpn_verify.soundness(net).stuck[0].witness.steps[0].values['discount'] is None
    assert dpn_verify.check(net, 'voucher == null', init={'voucher': None}).outcome == 'holds'
    assert dpn_verify.check(net, 'voucher == "null"', init={'voucher': 'null'}).outcome == 'holds'
    with pytest.raises(dpn_verify.Error, match='nullable'):
        dpn_verify.repair(net).net.to_pm4py()


def test_bindings_and_writers_are_keyword_arguments(order):
    log = b'case,activity,total\n1,Place order,5\n1,Approve at once,\n'
    narrowed = dpn_verify.check(order, 'G amount <= 5', log=log, values='observed', bind={'amount': 'total'})
    assert narrowed.outcome == 'holds'
    log, unchanged = b'case,activity,amount\n1,Ship,5\n', 'G (amount == 1 -> [Ship] amount == 1)'
    assert dpn_verify.check(order, unchanged, log=log).outcome == 'holds'
    assert dpn_verify.check(order, unchanged, log=log, writers='observed').outcome == 'fails'
    with pytest.raises(dpn_verify.Error, match='event log'):
        dpn_verify.soundness(order, bind='amount=total')


def test_flags_are_keyword_arguments(order):
    assert dpn_verify.soundness(order.read_bytes(), assume='amount != 1000').verdict == 'sound'
    assert dpn_verify.soundness(str(order), notion='easy', final={'placed': 1}).verdict == 'sound'
    assert dpn_verify.check(order, 'amount == 0.5', init={'amount': Fraction(1, 2)}).outcome == 'holds'
    assert '(check-sat)' in dpn_verify.soundness(order, certificate=True).certificate
    assert dpn_verify.info(order)['transitions'] == 4
    with pytest.raises(TypeError, match='timeuot'):
        dpn_verify.soundness(order, timeuot=1)
    with pytest.raises(dpn_verify.Error, match='relaxed-lazy'):
        dpn_verify.soundness(order, notion='lazy')


def test_properties_rules_templates_and_maps(order, samples):
    assert dpn_verify.check(order, 'response("Ask manager", Ship)').outcome == 'holds'
    assert dpn_verify.MapRow({'placed': 1}, 'amount != 1000') in dpn_verify.check(order, 'E F final', map=True).map
    assert dpn_verify.check(samples / 'dead-transition.pnml', template='dead-transitions').rows['t3'] == 'fails'
    assert [answer.outcome for answer in dpn_verify.check_all(order, properties=['E F final', 'A F final'])] == ['holds', 'fails']
    answers = dpn_verify.check_all(samples / 'credit-approval.pnml', properties=samples / 'credit-approval.ctl')
    assert answers[0].name == 'no loan without approval'


def test_a_repaired_net_is_a_model(order, tmp_path):
    repair = dpn_verify.repair(order, strategy='loosen', pick=2)
    assert [change.after for change in repair.changes] == ['amount >= 1000'] and repair.is_least and repair.added_run
    repair.net.save(tmp_path / 'sound.pnml')
    for model in (repair.net, tmp_path / 'sound.pnml', dpn_verify.convert(repair.net, to='ddsa').encode()):
        assert dpn_verify.soundness(model).verdict == 'sound'
    hopeless = dpn_verify.repair(order, strategy='loosen', keep=['t2', 't3'])
    assert (hopeless.outcome, hopeless.net) == ('impossible', None)


def test_errors_have_their_place_and_remedy(order):
    with pytest.raises(dpn_verify.Error) as caught:
        dpn_verify.soundness(order.read_bytes().replace(b'amount &lt;', b'amuont &lt;'))
    assert (caught.value.code, caught.value.line) == ('unknown-name', 14) and 'amount' in caught.value.remedy


def test_unknown_is_a_result_and_no_result_is_a_truth_value(order):
    result = dpn_verify.soundness(order, timeout=0)
    assert result.verdict == 'unknown' and 'time limit' in result.reason
    for value in (result, result.verdict, result.checks['no_deadlock'], dpn_verify.check(order, 'true'), dpn_verify.repair(order)):
        with pytest.raises(TypeError, match='truth value'):
            bool(value)


def test_pandas_and_pm4py_are_imported_only_when_used(order):
    code = 'import sys, dpn_verify; dpn_verify.soundness(sys.argv[1]).witness; print({"pandas", "pm4py"} & set(sys.modules))'
    assert subprocess.run([sys.executable, '-c', code, order], capture_output=True, text=True, check=True).stdout == 'set()\n'


def test_the_wheel_holds_the_command(order):
    done = subprocess.run([Path(sys.executable).with_name('dpn-verify'), 'soundness', order], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (1, str(dpn_verify.soundness(order)))


def test_a_check_names_the_transitions_that_it_left_open(order):
    check = dpn_verify.soundness(order, methods='implications').checks['no_dead_transitions']
    assert (check.outcome, check.transitions) == ('unknown', ()) and 't3' in check.undecided


def test_an_answer_says_what_decides_it(order):
    answer = dpn_verify.check(order, 'E F amount > 5')
    assert (answer.decided_by, answer.map_places) == (dpn_verify.Decision('amount > 5', True, 1), None)

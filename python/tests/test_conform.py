"""`conform`, its frames, and the sums of its results."""
import copy
import io
import json
import pickle
import random
import subprocess
import sys
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any

import dask.dataframe
import dpn_verify
import pandas
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal

NET = b"""
var amount: real >= 0
var level: int
initial start
final end
Place: start -> placed if amount' > 0 writes amount
Approve: placed -> approved if amount < 1000
Ship: approved -> end if level < 3
"""
LOG = b"""case,activity,amount,case:level
a,Place,5,1
a,Approve,,1
a,Ship,,1
b,Place,1000.5,1
b,Approve,,1
b,Ship,,1
c,Place,5,4
c,Ship,,4
"""
RULES = {'approved': 'F <Approve> true', 'small': 'G [Ship] amount < 500'}


def random_log(seed: int, cases: int) -> Any:
    choose, rows = random.Random(seed), []
    for case in range(cases):
        activities = [name for name in ('Place', 'Approve', 'Ship') if choose.random() < 0.85] or ['Call']
        if choose.random() < 0.2:
            choose.shuffle(activities)
        level = choose.randrange(4)
        rows += [(case, name, choose.randrange(-200, 3000) / 2 if name == 'Place' else None, level) for name in activities]
    return pandas.DataFrame(rows, columns=['case', 'activity', 'amount', 'case:level'])


def assert_same(result: dpn_verify.Conformance, expected: dpn_verify.Conformance) -> None:
    assert (result.to_dict(), result.to_text(all=True)) == (expected.to_dict(), expected.to_text(all=True))
    assert (result.deviations, result.rules) == (expected.deviations, expected.rules)
    assert_frame_equal(result.cases, expected.cases)
    assert_frame_equal(result.moves, expected.moves)


def test_a_result_has_counts_causes_and_rules() -> None:
    result = dpn_verify.conform(NET, LOG, properties=RULES)
    assert (result.outcome, result.cost) == ('fails', 3)
    assert result.log == {'cases': 3, 'conforming': 1, 'deviating': 2, 'undecided': 0}
    assert result.fitness == pytest.approx(result.cases.fitness.mean())
    causes = {(cause.code, cause.variable, cause.values, cause.example_cases) for cause in result.deviations}
    assert causes == {('skipped', None, (), ('c',)), ('guard-false', 'amount', (Fraction(2001, 2),), ('b',)), ('guard-false', 'level', (4,), ('c',))}
    assert [(rule.name, rule.violating, rule.example_cases) for rule in result.rules] == [('approved', 1, ('c',)), ('small', 1, ('b',))]
    assert 'Ship: skipped Approve, in 1 case' in str(result)
    with pytest.raises(TypeError):
        bool(result)


def test_options_and_bad_input() -> None:
    assert dpn_verify.conform(NET, log=LOG, min_fitness=0.5).outcome == 'holds'
    running = b'case,activity,sum\n1,Place,5\n'
    assert [dpn_verify.conform(NET, running, incomplete=flag).outcome for flag in (False, True)] == ['fails', 'holds']
    assert dpn_verify.conform(NET, running.replace(b'5', b'-5'), incomplete=True, bind={'amount': 'sum'}).outcome == 'fails'
    with pytest.raises(TypeError, match='one log'):
        dpn_verify.conform(NET)
    for options in ({'min_fitness': 90}, {'properties': ['F (']}):
        with pytest.raises(dpn_verify.Error):
            dpn_verify.conform(NET, LOG, **options)


def test_it_agrees_with_the_command(tmp_path: Path) -> None:
    net, log, rules = tmp_path / 'net.dpn', tmp_path / 'log.csv', tmp_path / 'rules.ctl'
    for path, content in ((net, NET), (log, LOG), (rules, b'approved: F <Approve> true')):
        path.write_bytes(content)
    command = [sys.executable, '-m', 'dpn_verify', 'conform', net, log, '--properties', rules, '--format']
    printed = {name: subprocess.run([*command, name], capture_output=True, text=True, check=False).stdout for name in ('json', 'csv')}
    result = dpn_verify.conform(net, log, properties=rules)
    assert result.to_dict() == json.loads(printed['json'])
    assert_frame_equal(result.cases, pandas.read_csv(io.StringIO(printed['csv']), keep_default_na=False), check_dtype=False)


def test_the_moves_of_a_case_add_up_to_its_cost() -> None:
    result = dpn_verify.conform(NET, LOG)
    moves = result.moves[result.moves.case == 'c']
    assert list(moves.kind) == ['input', 'both', 'model', 'both'] and list(moves.changed) == ['level', '', '', '']
    assert list(moves.event.fillna(0)) == [0, 1, 0, 2] and list(moves.activity.isna()) == [True, False, True, False]
    assert (moves.label.iloc[2], moves.causes.iloc[2]) == ('Approve', 'Ship: skipped Approve')
    assert list(result.moves.groupby('case').cost.sum()) == list(result.cases.cost) == [0, 1, 2]


def test_it_needs_neither_pandas_nor_dask() -> None:
    script = f"""import pickle, sys, dpn_verify
result = dpn_verify.conform({NET!r}, {LOG!r})
assert (result + pickle.loads(pickle.dumps(result))).log['cases'] == 6
assert not {{'pandas', 'numpy', 'dask'}} & set(sys.modules)"""
    subprocess.run([sys.executable, '-c', script], check=True)


def test_a_pickle_and_a_copy_are_whole() -> None:
    result = dpn_verify.conform(NET, LOG, properties=RULES, progress=lambda progress: None)
    for other in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert_same(other, result)
        assert other._repr_html_() == result._repr_html_()
    assert '<iframe' in result._repr_html_() and '<iframe' not in (result + result)._repr_html_()


@pytest.mark.parametrize('seed', range(5))
def test_parts_add_up_to_the_whole(seed: int) -> None:
    log = random_log(seed, 40)
    bounds = [0, *sorted(random.Random(seed).sample(range(1, 40), 6)), 40]
    parts = [dpn_verify.conform(NET, log[log.case.between(first, end - 1)], properties=RULES) for first, end in pairwise(bounds)]
    assert_same(sum(pickle.loads(pickle.dumps(parts))), dpn_verify.conform(NET, log, properties=RULES))


def test_unlike_results_do_not_add_up() -> None:
    with pytest.raises(dpn_verify.Error, match='options or rules differ'):
        dpn_verify.conform(NET, LOG) + dpn_verify.conform(NET, LOG, incomplete=True)


def test_two_workers_give_the_result_of_one_process() -> None:
    log = random_log(0, 200)
    # The last partition is empty.
    parts = [log[log.case // 50 == index] for index in range(5)]
    frame = dask.dataframe.from_map(pandas.DataFrame, parts, meta=log.iloc[:0])
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host='127.0.0.1', dashboard_address=None)
    with cluster, Client(cluster):
        assert_same(dpn_verify.conform(NET, frame, properties=RULES), dpn_verify.conform(NET, log, properties=RULES))


def test_a_frame_must_be_partitioned_by_case() -> None:
    log = pandas.read_csv(io.BytesIO(LOG))
    frame = dask.dataframe.from_pandas(log, npartitions=2)
    with pytest.raises(dpn_verify.Error, match='case `b` has events in the partitions 0 and 1'):
        dpn_verify.conform(NET, frame)
    timed = dask.dataframe.from_pandas(log.assign(time=range(len(log))), npartitions=2)
    assert dpn_verify.conform(NET, timed.shuffle(on='case')).log == dpn_verify.conform(NET, log).log
    with pytest.raises(dpn_verify.Error, match='no case'):
        dpn_verify.conform(NET, frame[frame.amount < 0])

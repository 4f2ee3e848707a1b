"""Results cross between processes whole, and a forked child can verify."""
import copy
import multiprocessing
import os
import pickle
import shutil
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any

import dpn_verify
import pytest

METHODS = [method for method in ('fork', 'spawn') if method in multiprocessing.get_all_start_methods()]
# Only a child that hangs waits this long.
PATIENCE = 300
LOG = 'case,activity,amount\n1,Place order,1000\n'


def forms(result: dpn_verify.Result) -> dict[str, Any]:
    """Every public attribute, and what each `to_` method returns."""
    public = {name: getattr(result, name) for name in dir(result) if not name.startswith('_')}
    called = {name: value() if callable(value) else value for name, value in public.items()}
    return {**called, 'all': result.to_text(all=True), 'repr': repr(result), 'notebook': result._repr_html_()}


def parallel_branches(count: int) -> bytes:
    branch = """<place id='a{0}'><initialMarking><text>1</text></initialMarking></place>
    <place id='b{0}'><finalMarking><text>1</text></finalMarking></place>
    <transition id='t{0}'/><arc source='a{0}' target='t{0}'/><arc source='t{0}' target='b{0}'/>"""
    return f'<pnml><net id="n">{"".join(map(branch.format, range(count)))}</net></pnml>'.encode()


@pytest.mark.parametrize('method', METHODS)
def test_a_pool_returns_whole_results(method: str, order: Path, samples: Path, tmp_path: Path) -> None:
    files = [shutil.copy(source, tmp_path) for source in (order, samples / 'retry-counter.pnml')]
    log = tmp_path / 'log.csv'
    log.write_text(LOG)
    calls = [
        partial(dpn_verify.soundness, certificate=True, log=log),
        partial(dpn_verify.check, property='E F final', map=True),
        partial(dpn_verify.repair, strategy='best'),
    ]
    expected = [forms(call(file)) for call in calls for file in files]
    with multiprocessing.get_context(method).Pool(2) as pool:
        results = [result for call in calls for result in pool.map_async(call, files).get(PATIENCE)]
        shutil.rmtree(tmp_path)
        assert [forms(result) for result in results] == expected
        assert results[0].fix[0].after == 'amount <= 1000' and results[0].cases[0].kind == 'stuck'
        assert pool.map_async(str, results).get(PATIENCE) == [form['to_text'] for form in expected]
        assert pool.apply_async(dpn_verify.soundness, [results[4].net]).get(PATIENCE).verdict == 'sound'


@pytest.mark.parametrize('method', METHODS)
def test_an_error_crosses_with_its_place(method: str, order: Path) -> None:
    with multiprocessing.get_context(method).Pool(1) as pool, pytest.raises(dpn_verify.Error) as caught:
        pool.apply_async(dpn_verify.soundness, [order.read_bytes().replace(b'amount &lt;', b'amuont &lt;')]).get(PATIENCE)
    for error in (caught.value, copy.copy(caught.value), copy.deepcopy(caught.value)):
        assert (error.code, error.line, error.file) == ('unknown-name', 14, 'net') and 'amuont' in str(error)


@pytest.mark.skipif(not hasattr(os, 'fork'), reason='needs fork')
def test_a_child_verifies_after_its_parent_used_two_cores() -> None:
    verify = partial(dpn_verify.soundness, parallel_branches(15), methods='listing', no_reduction=True, timeout=None)
    assert verify().verdict == 'sound'
    with multiprocessing.get_context('fork').Pool(1) as pool:
        assert pool.apply_async(verify).get(PATIENCE).verdict == 'sound'


def test_copies_are_whole(order: Path) -> None:
    for result in (dpn_verify.soundness(order), dpn_verify.check(order, 'A F final'), dpn_verify.repair(order)):
        unpickled = [pickle.loads(pickle.dumps(result, protocol)) for protocol in (0, pickle.HIGHEST_PROTOCOL)]
        for twin in (copy.copy(result), copy.deepcopy(result), *unpickled, copy.deepcopy(unpickled[0])):
            assert twin is not result and forms(twin) == forms(result)
        assert pickle.loads(pickle.dumps(forms(result))) == forms(result)


def test_a_repaired_net_takes_its_flags_and_its_log_along(order: Path, tmp_path: Path) -> None:
    log = tmp_path / 'log.csv'
    log.write_text(LOG)
    repair = dpn_verify.repair(order, strategy='loosen', log=log, init=MappingProxyType({'amount': 3}), progress=lambda _: None)
    assert copy.copy(repair.net).flags == copy.deepcopy(repair.net).flags == repair.net.flags
    pickled = pickle.dumps(repair)
    log.unlink()
    net = pickle.loads(pickled).net
    assert dpn_verify.soundness(net).log['open'] == 1
    assert dpn_verify.check(pickle.loads(pickle.dumps(net)), 'amount == 3').outcome == 'holds'

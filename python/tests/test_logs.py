"""Frames and pm4py's logs give the cases that the same log gives in XES."""
import dpn_verify
import pytest

pandas = pytest.importorskip('pandas')
pm4py = pytest.importorskip('pm4py')


def counts(net, log, **flags):
    return {name: count for name, count in dpn_verify.soundness(net, log=log, **flags).log.items() if count}


def trace(name, *amounts):
    from pm4py.objects.log.obj import Event, Trace

    events = [Event({'concept:name': 'Place order', 'amount': amount}) for amount in amounts]
    return Trace(events, attributes={'concept:name': name} if name else {})


def test_traces_stay_apart_whatever_their_ids(order):
    log = pm4py.objects.log.obj.EventLog([trace('1', 5), trace('1', 1000.0), trace(None, float('nan')), trace(None)])
    assert counts(order, log) == {'cases': 4, 'open': 3, 'stuck': 1}


def test_every_played_out_case_finishes():
    tree = pm4py.parse_process_tree("->('a', X('b', tau), 'c')")
    found = counts(pm4py.convert_to_petri_net(tree), pm4py.play_out(tree))
    assert found['finished'] == found['cases'] > 1


def test_a_code_that_became_a_float_is_still_the_code(samples):
    log = pandas.DataFrame({'case': [1, 1], 'activity': ['Register', 'Fast'], 'code': [12, None]})
    assert counts(samples.parent / 'tests/cases/logs/code.pnml', log) == {'cases': 1, 'finished': 1}


@pytest.mark.parametrize('name', [None, 'when'])
def test_an_index_of_times_orders_the_events(order, name):
    times = pandas.DatetimeIndex(['2024-01-02', '2024-01-01'], name=name, tz='Europe/Rome')
    log = pandas.DataFrame({'case': [1, 1], 'activity': ['Approve at once', 'Place order'], 'amount': [None, 5]}, index=times)
    assert counts(order, log) == counts(order, log.set_index('case', append=True)) == {'cases': 1, 'open': 1}


def test_a_short_float_keeps_its_digits(order):
    log = pandas.DataFrame({'case': [1, 2], 'activity': 'Place order', 'amount': pandas.Series([0.1, None], dtype='float32')})
    assert dpn_verify.check(order, 'G amount <= 0.1', log=log, values='observed').outcome == 'holds'


def test_lifecycle_is_a_keyword_argument(order):
    log = pandas.DataFrame({'case': 1, 'activity': 'Place order', 'lifecycle': ['start', 'complete'], 'amount': [5, 1000]})
    assert counts(order, log) == {'cases': 1, 'deviating': 1}
    assert counts(order, log, lifecycle='complete') == {'cases': 1, 'stuck': 1}

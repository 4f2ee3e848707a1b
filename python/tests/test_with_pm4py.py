"""pm4py's nets and pandas' frames, in and out."""
import dpn_verify
import pandas
import pm4py
import pytest
from pm4py.objects.petri_net.obj import InhibitorNet, Marking, PetriNet
from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to


def test_a_net_comes_from_pm4py_and_its_repair_goes_back(order):
    model = pm4py.read_pnml(str(order))
    assert dpn_verify.soundness(model).verdict == dpn_verify.soundness(*model).verdict == 'unsound'
    assert dpn_verify.check(*model, 'E F final').outcome == dpn_verify.check(model, 'E F final').outcome == 'holds'
    net, initial, final = dpn_verify.repair(order, strategy='loosen').net.to_pm4py()
    assert 'amount <= 1000' in [transition.properties.get('guard') for transition in net.transitions]
    assert net.properties['variables'][0]['minValue'] == '0'
    assert dpn_verify.soundness(net, initial, final).verdict == 'sound'


def test_names_may_repeat_and_hold_markup():
    net = InhibitorNet('"net" <1>')
    start, end, step = PetriNet.Place('a & b'), PetriNet.Place('a & b'), PetriNet.Transition('a & b', '<go>')
    net.places.update([start, end])
    net.transitions.add(step)
    add_arc_from_to(start, step, net, weight=2)
    add_arc_from_to(step, end, net)
    model = net, Marking({start: 2}), Marking({end: 1})
    assert dpn_verify.check(model, 'existence("<go>")').outcome == 'holds'
    add_arc_from_to(start, step, net, type='inhibitor')
    assert dpn_verify.soundness(model).verdict == 'unsound'
    with pytest.raises(dpn_verify.Error, match='no node of the net'):
        dpn_verify.soundness(net, Marking({PetriNet.Place('other'): 1}), Marking())


def test_a_log_may_be_a_frame_and_a_witness_becomes_one(samples):
    net, log = samples / 'road-fines.pnml', samples.parent / 'docs/road-fines.csv'
    frame = pm4py.format_dataframe(pandas.read_csv(log), case_id='case', activity_key='activity', timestamp_key='time')
    result = dpn_verify.soundness(net, log=frame)
    assert result.log == {'cases': 6, 'finished': 3, 'open': 1, 'stuck': 1, 'deviating': 1}
    assert result.cases == dpn_verify.soundness(net, log=log).cases
    assert result.cases[2] == dpn_verify.Case('F3', 'stuck', 5, 'Send to prefecture')
    assert result.stuck[0].witness.to_frame().iloc[-1][['label', 'dismissal']].tolist() == ['Send to prefecture', 2]

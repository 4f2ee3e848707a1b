"""From pm4py's objects to PNML and back. Only the way back imports pm4py."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree import ElementTree

from ._errors import refusal

ESCAPES = str.maketrans({'&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\n': '&#10;', '\r': '&#13;', '\t': '&#9;'})
# pm4py's own reader keeps only the type. `to_pm4py` adds the others to its dictionaries.
VARIABLE_ATTRIBUTES = ('type', 'minValue', 'maxValue', 'initialValue')


def escaped(value: object) -> str:
    return str(value).translate(ESCAPES)


def label(tag: str, value: object) -> str:
    return f'<{tag}><text>{escaped(value)}</text></{tag}>'


def position(node: Any) -> str:
    layout = node.properties.get('layout_information_petri')
    return f'<graphics><position x="{escaped(layout[0][0])}" y="{escaped(layout[0][1])}"/></graphics>' if layout else ''


def by_name(nodes: Iterable[Any]) -> list[Any]:
    """pm4py keeps sets, whose order differs from run to run. Shorter names come first, so that `p9` is before `p10`."""
    return sorted(nodes, key=lambda node: (len(str(node.name)), str(node.name)))


def unique_ids(nodes: Iterable[Any]) -> dict[int, str]:
    """By the identity of the node, since pm4py lets nodes share a name."""
    ids: dict[int, str] = {}
    taken = {''}
    for node in nodes:
        name = stem = escaped(node.name)
        if name in taken:
            name = f'{stem}_{len(taken)}'
        while name in taken:
            name += '_'
        taken.add(name)
        ids[id(node)] = name
    return ids


def transition_element(transition: Any, node_id: str) -> str:
    properties = transition.properties
    attributes = '' if properties.get('guard') is None else f' guard="{escaped(properties["guard"])}"'
    name = transition.label
    if name is None:
        name = properties.get('trans_name_tag', transition.name)
        attributes += ' invisible="true"'
    writes = ''.join(f'<writeVariable>{escaped(variable)}</writeVariable>' for variable in properties.get('writeVariable', ()))
    return f'<transition id="{node_id}"{attributes}>{label("name", name)}{position(transition)}{writes}</transition>'


def arc_element(arc: Any, ids: dict[int, str]) -> str:
    kind = arc.properties.get('arctype') or {'InhibitorArc': 'inhibitor', 'ResetArc': 'reset'}.get(type(arc).__name__)
    content = ('' if arc.weight == 1 else label('inscription', arc.weight)) + (label('arctype', kind) if kind else '')
    return f'<arc source="{ids[id(arc.source)]}" target="{ids[id(arc.target)]}">{content}</arc>'


def elements(net: Any, initial: Any, final: Any) -> Iterator[str]:
    places, transitions = by_name(net.places), by_name(net.transitions)
    ids = unique_ids(places + transitions)
    named = [*initial, *final, *(arc.source for arc in net.arcs), *(arc.target for arc in net.arcs)]
    for node in (node for node in named if id(node) not in ids):
        raise refusal('structure', f'a marking or an arc has `{node}`, which is no node of the net', "use the net's own places")
    yield f'<pnml><net id="net">{label("name", net.name)}'
    for place in places:
        tokens = label('initialMarking', initial[place]) if initial.get(place) else ''
        name = label('name', place.properties.get('place_name_tag', place.name))
        yield f'<place id="{ids[id(place)]}">{name}{position(place)}{tokens}</place>'
    yield from (transition_element(transition, ids[id(transition)]) for transition in transitions)
    yield from sorted(arc_element(arc, ids) for arc in net.arcs)
    if final:
        marked = (f'<place idref="{ids[id(place)]}"><text>{escaped(tokens)}</text></place>' for place, tokens in final.items())
        yield f'<finalmarkings><marking>{"".join(marked)}</marking></finalmarkings>'
    yield '<variables>'
    for variable in net.properties.get('variables', ()):
        attributes = ''.join(f' {key}="{escaped(variable[key])}"' for key in VARIABLE_ATTRIBUTES if variable.get(key) is not None)
        yield f'<variable{attributes}><name>{escaped(variable["name"])}</name></variable>'
    yield '</variables></net></pnml>'


def to_pnml(net: Any, initial: Any, final: Any) -> bytes:
    return '\n'.join(elements(net, initial or {}, final or {})).encode()


def from_pnml(clean: str) -> tuple[Any, Any, Any]:
    """`clean` is what `convert` writes."""
    from pm4py.objects.petri_net.importer.variants import pnml

    root = ElementTree.fromstring(clean)
    lacks = {
        'several final markings': len(root.findall('.//{*}finalmarkings/{*}marking')) > 1,
        'capacities': root.find('.//{*}capacity') is not None,
        'nullable variables': root.find('.//{*}toolspecific[@nullable]') is not None,
    }
    for what in (what for what, is_needed in lacks.items() if is_needed):
        raise refusal('unsupported', f'the net has {what}, which pm4py cannot hold', 'save it as PNML instead')
    net, initial, final = pnml.import_net_from_string(clean.encode())
    for variable, element in zip(net.properties.get('variables', ()), root.iterfind('.//{*}variable'), strict=True):
        variable.update({key: element.attrib[key] for key in VARIABLE_ATTRIBUTES if key in element.attrib})
    return net, initial, final

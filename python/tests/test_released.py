"""What a program could use of the released package is still there."""
import dataclasses
import enum
import inspect
from pathlib import Path

import dpn_verify

RELEASED = Path(__file__).parents[2] / 'tests/released/9d5ed8f/python.txt'


def parameters(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        is_positional = parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
        untyped = parameter.replace(annotation=parameter.empty)
        yield f'{name}({untyped}) at {position}' if is_positional else f'{name}({untyped})'


def members(name, kind):
    if issubclass(kind, enum.Enum):
        yield from (f'{name}.{member.name} = {member.value!r}' for member in kind)
        return
    if dataclasses.is_dataclass(kind):
        yield from (f'{name}.{field.name} at {position}' for position, field in enumerate(dataclasses.fields(kind)))
    for base in kind.__mro__:
        if base.__module__.startswith('dpn_verify'):
            attributes = {**inspect.get_annotations(base), **vars(base)}
            for attribute, value in attributes.items():
                if inspect.isfunction(value) and (attribute[0] != '_' or attribute.startswith('_repr_')):
                    yield from parameters(f'{name}.{attribute}', value)
                elif attribute[0] != '_':
                    yield f'{name}.{attribute}'


def public_api():
    """One line for each exported name, attribute and parameter."""
    for name in dpn_verify.__all__:
        value = getattr(dpn_verify, name)
        yield name
        if inspect.isfunction(value):
            yield from parameters(name, value)
        elif inspect.isclass(value):
            yield from members(name, value)


def test_every_name_and_parameter_is_still_there():
    assert set(RELEASED.read_text().splitlines()) - set(public_api()) == set()

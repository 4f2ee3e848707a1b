"""From frames and pm4py's logs to the bytes of a log."""

from __future__ import annotations

import csv
import datetime
import numbers
from collections.abc import Iterator, Mapping
from typing import Any

from ._pm4py import escaped


def frame_csv(frame: Any) -> bytes:
    """All cells are quoted, so that a text such as `NA` stays one. A missing value is an empty cell."""
    names = {str(name) for name in frame.columns}
    added = {}
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if values.dtype.kind == 'M':
            added['time:index'] = values
        if name is not None:
            added[str(name)] = values
    table = frame.reset_index(drop=True).assign(**{name: values for name, values in added.items() if name not in names})
    for position, dtype in enumerate(table.dtypes):
        if dtype.kind == 'f' and dtype.itemsize < 8:
            # As a double, the float 0.1 would be written as 0.10000000149011612.
            column = table.iloc[:, position]
            table.isetitem(position, column.astype(str).where(column.notna()))
    return str(table.to_csv(index=False, quoting=csv.QUOTE_ALL)).encode()


def attributes(given: Mapping[str, object]) -> Iterator[str]:
    for key, value in given.items():
        # pandas's NaT and NA are missing values, and lists and dictionaries are no values of variables.
        if value is None or type(value).__name__ in ('NaTType', 'NAType') or isinstance(value, (Mapping, list)):
            continue
        tag = 'float' if isinstance(value, numbers.Number) and not isinstance(value, bool) else 'string'
        text = value.isoformat() if isinstance(value, datetime.date) else value
        yield f'<{tag} key="{escaped(key)}" value="{escaped(text)}"/>'


def xes_elements(log: Any) -> Iterator[str]:
    yield '<log>\n'
    for name, keys in log.classifiers.items():
        quoted = ' '.join(f"'{key}'" for key in keys)
        yield f'<classifier name="{escaped(name)}" keys="{escaped(quoted)}"/>\n'
    for scope, defaults in log.omni_present.items():
        yield f'<global scope="{escaped(scope)}">{"".join(attributes(defaults))}</global>\n'
    for trace in log:
        yield f'<trace>{"".join(attributes(trace.attributes))}\n'
        yield from (f'<event>{"".join(attributes(event))}</event>\n' for event in trace)
        yield '</trace>\n'
    yield '</log>'


def log_bytes(log: Any) -> bytes:
    """pm4py's `EventLog` becomes XES, since a table has no empty traces and no two cases of one id."""
    if hasattr(log, 'to_csv'):
        return frame_csv(log)
    if hasattr(log, 'write_csv'):
        return str(log.write_csv(quote_style='non_numeric')).encode()
    kinds = {kind.__name__ for kind in type(log).__mro__ if kind.__module__.startswith('pm4py')}
    if 'EventLog' in kinds:
        return ''.join(xes_elements(log)).encode()
    if 'OCEL' in kinds:
        raise TypeError('an object-centric log has no cases; choose a type of object with pm4py.ocel_flattening')
    if not kinds:
        raise TypeError(f'a log is a path, bytes or a frame, and not a {type(log).__name__}')
    import pm4py

    return frame_csv(pm4py.convert_to_dataframe(log))

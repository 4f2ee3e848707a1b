"""Bad input as an exception."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from . import _native

if TYPE_CHECKING:
    from . import _json


class Error(Exception):
    """Bad input or bad usage. A limit is none: the result is then unknown."""

    code: str = 'usage'
    """The stable kind, such as `syntax` or `unknown-name`."""
    message: str = ''
    remedy: str = ''
    file: str | None = None
    line: int | None = None
    column: int | None = None
    excerpt: str | None = None


def refusal(code: str, message: str, remedy: str) -> Error:
    error = Error(f'{message}\n  help: {remedy}')
    error.code, error.message, error.remedy = code, message, remedy
    return error


@contextmanager
def translated() -> Iterator[None]:
    try:
        yield
    except _native.Failure as failure:
        report: _json.ErrorResult = json.loads(failure.args[0])
        details, error = report['error'], Error(failure.args[1])
        error.code, error.message, error.remedy, error.file = details['code'], details['message'], details['remedy'], report['file']
        error.line, error.column, error.excerpt = details.get('line'), details.get('column'), details.get('excerpt')
        raise error from None

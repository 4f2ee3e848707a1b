"""`cached_property` without a lock."""

import functools
import sys
from typing import TYPE_CHECKING, Any

__all__ = ['cached_property']

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        """Before Python 3.12 all instances share a lock, which stays held in a process that is forked at that moment."""

        def __get__(self, instance: object, owner: type | None = None) -> Any:
            return self if instance is None else vars(instance).setdefault(self.attrname, self.func(instance))

"""A `cached_property` that never makes one thread wait for another."""

import functools
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """A cached property without the lock that Python 3.11 shares among all instances.

        A getter that pauses, as one that reports progress does on the server, would stop every
        other thread that wants the same property of another object.
        """

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = instance.__dict__[self.attrname] = self.func(instance)
            return value

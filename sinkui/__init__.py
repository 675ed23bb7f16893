"""The app's side of Sinkhorn Lab. Only `watch` and `samples.italy` are public API."""

from typing import TYPE_CHECKING

__all__ = ["watch"]

if TYPE_CHECKING:
    from sinkui.hosts.notebook import watch
else:

    def __getattr__(name: str) -> object:
        if name != "watch":
            raise AttributeError(f"module 'sinkui' has no attribute {name!r}")
        from sinkui.hosts.notebook import watch  # the command needs none of what it loads

        return watch

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})

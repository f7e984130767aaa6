"""The name under which a result, and anything that belongs to one, is shown."""

from typing import Protocol


class Labelled(Protocol):
    @property
    def method(self) -> str: ...

    @property
    def label(self) -> str | None: ...


def title_of(item: Labelled) -> str:
    """Return the method's name, with the label if there is one."""
    return item.method if item.label is None else f"{item.method} ({item.label})"

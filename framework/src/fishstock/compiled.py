"""Compile hot loops with numba, the same way in the core and in every plugin. Needs the extra `mcmc`."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

__all__ = ["jit"]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def jit(signature: Any = None, **options: Any) -> Callable[[_Function], _Function]:
    """Return `numba.njit`, cached on disk, free of the GIL, and giving inf or NaN where Python would raise.

    With a `signature`, the function is compiled or loaded as its module is imported. numba's cache watches only the
    file that defines a function, so keep compiled functions that call each other in one file, or pass them as
    arguments.
    """
    settings = {"cache": True, "nogil": True, "error_model": "numpy", **options}
    return cast("Callable[[_Function], _Function]", numba.njit(signature, **settings))


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Logs, once, that code is being compiled. Loading from the cache raises no such event."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said:
            self.said = True
            logging.getLogger("fishstock").info("Compiling the methods for this machine. Only the first run does this.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())

"""Notice what a block of code prints, and what it does to the global random generators."""

import ctypes
import io
import logging
import os
import pickle
import random
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any

import numpy as np

#: Python hides these from users.
_UNSEEN = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)


@contextmanager
def listening() -> Iterator[list[str]]:
    """Keep back all that the block would show a user. Afterwards the list says what that was."""
    heard: list[str] = []
    streams = {name: io.StringIO() for name in ("standard output", "standard error", "the log")}
    handler = logging.StreamHandler(streams["the log"])
    handler.setLevel(logging.WARNING)
    with (
        _descriptor(1, heard),
        _descriptor(2, heard),
        redirect_stdout(streams["standard output"]),
        redirect_stderr(streams["standard error"]),
        warnings.catch_warnings(record=True) as caught,
        np.errstate(all="warn", under="ignore"),
    ):
        warnings.simplefilter("always")
        logging.root.addHandler(handler)
        try:
            yield heard
        finally:
            logging.root.removeHandler(handler)
    heard += [f"It printed {_excerpt(stream.getvalue())}." for stream in streams.values() if stream.getvalue()]
    heard += [
        f"It gave the {one.category.__name__} {_excerpt(str(one.message))} at {one.filename}:{one.lineno}."
        for one in caught
        if not issubclass(one.category, _UNSEEN)
    ]


@contextmanager
def _descriptor(number: int, heard: list[str]) -> Iterator[None]:
    """Catch what compiled code and child processes write, which passes Python's streams by."""
    _flush()
    try:
        original = os.dup(number)
    except OSError:  # A program with no console.
        yield
        return
    with tempfile.TemporaryFile() as sink:
        os.dup2(sink.fileno(), number)
        try:
            yield
        finally:
            _flush()
            os.dup2(original, number)
            os.close(original)
        sink.seek(0)
        if written := sink.read(1000):
            heard.append(f"It wrote {_excerpt(written.decode('utf-8', 'replace'))} to file descriptor {number}.")


def _flush() -> None:
    for stream in (sys.__stdout__, sys.__stderr__):
        if stream and not stream.closed:
            stream.flush()
    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)


def _excerpt(text: str) -> str:
    return repr(text.strip()[:200])


@contextmanager
def global_generators(salt: int) -> Iterator[list[str]]:
    """Give the global generators a state that depends on `salt`, and put theirs back. The list names those used."""
    used: list[str] = []
    generators: dict[str, Any] = {
        "random": (random.getstate, random.setstate, random.seed),
        "numpy.random": (np.random.get_state, np.random.set_state, np.random.seed),
    }
    originals, given = {}, {}
    for name, (get_state, _, seed) in generators.items():
        originals[name] = get_state()
        seed(2**31 + salt)
        given[name] = pickle.dumps(get_state())
    try:
        yield used
    finally:
        for name, (get_state, set_state, _) in generators.items():
            if pickle.dumps(get_state()) != given[name]:
                used.append(name)
            set_state(originals[name])

"""Search a block of lines as an array of bytes, several times as fast as line by line."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fishstock.model import IntArray


class Lines(NamedTuple):
    """Lines in UTF-8, each with its line end; the position of each end; and each line's number in its file."""

    data: bytes
    ends: IntArray
    numbers: IntArray

    @classmethod
    def of(cls, block: str, first: int) -> Self:
        data = block.encode("utf-8", "replace") + b"\n"
        ends = _positions(data, b"\n")
        return cls(data, ends, first + np.arange(ends.size))

    @property
    def text(self) -> str:
        return self.data[:-1].decode("utf-8")

    def counts(self, character: str) -> IntArray:
        """Return how often an ASCII character comes in each line."""
        return np.diff(np.searchsorted(_positions(self.data, character.encode("ascii")), self.ends), prepend=0)

    def holding(self, needles: Sequence[str]) -> "Lines":
        """Return the lines that hold any of the needles, which are ASCII in lower case, in either case."""
        keep, lowered = np.zeros(self.ends.size, dtype=np.bool_), self.data.lower()
        for needle in needles:
            keep[np.searchsorted(self.ends, _positions(lowered, needle.encode("ascii")))] = True
        lengths = np.diff(self.ends, prepend=-1)
        data = _as_array(self.data)[np.repeat(keep, lengths)].tobytes()
        return Lines(data, np.cumsum(lengths[keep]) - 1, self.numbers[keep])


def _as_array(data: bytes) -> NDArray[np.uint8]:
    return np.frombuffer(data, dtype=np.uint8)


def _positions(data: bytes, needle: bytes) -> IntArray:
    array = _as_array(data)
    found = np.flatnonzero(array[: max(0, array.size - len(needle) + 1)] == needle[0])
    for offset in range(1, len(needle)):
        found = found[array[found + offset] == needle[offset]]
    return found

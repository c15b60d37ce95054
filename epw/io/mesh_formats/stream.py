"""Numbers one after another, from text or from binary."""

import struct
from typing import Any


class Stream:
    """`order` is "<" or ">" for binary of that byte order, or "" for text."""

    def __init__(self, content: bytes, order: str) -> None:
        self._content, self._order, self._place = content, order, 0
        self._words = [] if order else content.split()

    def take(self, code: str, count: int = 1) -> tuple[Any, ...]:
        """The next numbers, of a type as the module `struct` names it."""
        size = count * (struct.calcsize(self._order + code) if self._order else 1)
        start, self._place = self._place, self._place + size
        if not start <= self._place <= len(self._content if self._order else self._words):
            raise ValueError("it is cut off")
        if self._order:
            return struct.unpack_from(f"{self._order}{count}{code}", self._content, start)
        words = self._words[start : self._place]
        try:
            return tuple(map(float if code in "efd" else int, words))
        except ValueError:
            found = b" ".join(words)[:80].decode(errors="replace")
            raise ValueError(f"it has {found!r} where its header announces numbers") from None

    def take_list(self, count_code: str, code: str) -> tuple[Any, ...]:
        """As many numbers as the next one says."""
        return self.take(code, int(self.take(count_code)[0]))

    def rest(self) -> bytes:
        """What has not been taken, without white space at its ends."""
        if self._order:
            return self._content[self._place :].strip()
        return b" ".join(self._words[self._place :])

"""The two encodings of what follows the header of a .nl file, behind the same methods."""

import re
import struct
from typing import Protocol


class Tokens(Protocol):
    def key(self) -> str:
        """The character that starts a segment, a node or a range. Empty at the end of the file."""

    def integer(self) -> int: ...

    def real(self) -> float: ...

    def short(self) -> int: ...

    def name(self) -> str: ...


class TextTokens:
    def __init__(self, body: bytes) -> None:
        # The next word is the last.
        self.words = re.sub(r"#.*", "", body.decode("latin-1")).split()[::-1]

    def key(self) -> str:
        word = self.words.pop() if self.words else ""
        if word[1:]:
            self.words.append(word[1:])
        return word[:1]

    def integer(self) -> int:
        return int(self.words.pop())

    def real(self) -> float:
        return float(self.words.pop())

    def short(self) -> int:
        return self.integer()

    def name(self) -> str:
        return self.words.pop()


class BinaryTokens:
    def __init__(self, body: bytes, is_big_endian: bool) -> None:
        self.body, self.position = body, 0
        self.byte_order = ">" if is_big_endian else "<"

    def take(self, count: int) -> bytes:
        self.position += count
        return self.body[self.position - count : self.position]

    def key(self) -> str:
        return self.take(1).decode("latin-1")

    def integer(self) -> int:
        return int(struct.unpack(f"{self.byte_order}i", self.take(4))[0])

    def real(self) -> float:
        return float(struct.unpack(f"{self.byte_order}d", self.take(8))[0])

    def short(self) -> int:
        return int(struct.unpack(f"{self.byte_order}h", self.take(2))[0])

    def name(self) -> str:
        return self.take(max(0, self.integer())).decode("latin-1")

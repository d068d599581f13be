"""XML from users' files. Python's parser fetches nothing, and declared entities, which can unfold to gigabytes, are
refused before it sees them.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree  # nosec B405  # see above

Element = ElementTree.Element


def elements(file: IO[bytes]) -> Iterator[Element]:
    """Each as it ends, so the root comes last. Raises ValueError for what is no XML."""
    try:
        for _, element in ElementTree.iterparse(_WithoutEntities(file)):  # nosec B314  # see above
            yield element
    except (ElementTree.ParseError, LookupError) as error:
        raise ValueError(str(error)) from None


def root_of(path: str) -> Element:
    with open(path, "rb") as file:
        return list(elements(file))[-1]


class _WithoutEntities:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._tail = file, b""

    def read(self, size: int = -1) -> bytes:
        block = self._file.read(size)
        seen = self._tail + block.replace(b"\0", b"")
        if b"<!ENTITY" in seen:
            raise ValueError("it declares XML entities")
        self._tail = seen[-8:]
        return block

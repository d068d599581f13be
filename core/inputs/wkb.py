"""Geometry in its well-known binary form."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator

from ..errors import InputError
from .layer import Layer


class WkbReader:
    """Walks one ISO or extended WKB geometry."""

    def __init__(self, wkb: bytes, layer: Layer, index: int) -> None:
        self.wkb, self.layer, self.index, self.at = wkb, layer, index, 0

    def chains(self) -> Iterator[tuple[int, bool, int, bool, bytes]]:
        """Kind, whether it opens a part, values per vertex, whether the third is Z, and the values."""
        order = "<" if self.wkb[self.at] else ">"
        self.at += 1
        code = self._count(order)
        if code & 0x20000000:  # an SRID follows
            self.at += 4
        dimensions, kind = divmod(code & 0xFFFF, 1000)
        with_z = dimensions in (1, 3) or bool(code & 0x80000000)
        width = 2 + with_z + (dimensions in (2, 3) or bool(code & 0x40000000))
        if kind > 7:
            raise InputError(f"The geometry of {self.layer.describe(self.index)} is curved. Segmentize it.")
        if kind > 3:
            for _ in range(self._count(order)):
                yield from self.chains()
            return
        for ring in range(self._count(order) if kind == 3 else 1):
            size = 8 * width * (1 if kind == 1 else self._count(order))
            chunk = self.wkb[self.at : self.at + size]
            self.at += size
            if order == ">":
                chunk = struct.pack(f"<{size // 8}d", *struct.unpack(f">{size // 8}d", chunk))
            if kind != 1 or math.isfinite(struct.unpack_from("<d", chunk)[0]):  # an empty point is NaN
                yield kind, ring == 0, width, with_z, chunk

    def _count(self, order: str) -> int:
        self.at += 4
        return int(struct.unpack_from(order + "I", self.wkb, self.at - 4)[0])

"""The line that is being straightened, and the true geometry of steps on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...terrain.ground import Ground
from ...terrain.surface import TOUCH

_ALL = slice(None)


@dataclass(frozen=True)
class Polyline:
    """One line, or several end to end so that they share each batch of work."""

    uv: np.ndarray  # pixels
    fixed: np.ndarray  # ends and via points
    part: np.ndarray  # which of the lines each vertex belongs to

    @classmethod
    def through(cls, vertices: np.ndarray, via: Sequence[int] = ()) -> Polyline:
        """Without vertices that repeat, or that the line runs straight through."""
        uv = np.asarray(vertices, dtype=float)
        fixed = np.zeros(len(uv), dtype=bool)
        fixed[[0, *via, -1]] = True
        first = np.flatnonzero(np.append(True, np.abs(np.diff(uv, axis=0)).sum(axis=1) > 10 * TOUCH))
        merged = uv[first]
        merged[np.searchsorted(first, np.flatnonzero(fixed), side="right") - 1] = uv[fixed]
        line = cls(merged, np.logical_or.reduceat(fixed, first), np.zeros(len(first), dtype=int))
        steps, kept = np.diff(merged, axis=0) @ (1, 1j), line.fixed.copy()
        kept[1:-1] |= np.abs(np.angle(steps[1:] / steps[:-1])) > 1e-9
        return line[kept]

    @classmethod
    def joined(cls, lines: Sequence[Polyline]) -> Polyline:
        return cls(
            np.vstack([line.uv for line in lines]),
            np.concatenate([line.fixed for line in lines]),
            np.repeat(np.arange(len(lines)), [len(line) for line in lines]),
        )

    def __len__(self) -> int:
        return len(self.uv)

    def __getitem__(self, index: np.ndarray | slice) -> Polyline:
        return Polyline(self.uv[index], self.fixed[index], self.part[index])

    @property
    def segments(self) -> np.ndarray:
        return np.hstack([self.uv[:-1], self.uv[1:]])

    @property
    def real(self) -> np.ndarray:
        """Which segments are pipe, and not the jump from one line to the next."""
        return self.part[:-1] == self.part[1:]

    @property
    def cells(self) -> float:
        """Rows and columns crossed, which is what a price takes time for."""
        return float(np.abs(np.diff(self.uv, axis=0))[self.real].sum()) + len(self)

    def split(self) -> list[np.ndarray]:
        return np.split(self.uv, np.flatnonzero(~self.real) + 1)


class Planes:
    """`Ground.plane` at many points. Steps in metres are complex numbers."""

    def __init__(self, ground: Ground, uv: np.ndarray) -> None:
        lattice = ground.relief.metric
        values = lattice.values
        at = (uv - (lattice.u0, lattice.v0)) / lattice.step
        corner = np.clip(np.floor(at), 0, (values.shape[1] - 2, values.shape[0] - 2)).astype(int)
        (j, i), (x, y) = corner.T, (at - corner).T[:, :, None]
        upper, lower = ((1 - x) * values[row, j] + x * values[row, j + 1] for row in (i, i + 1))
        a, b, c = ((1 - y) * upper + y * lower).T
        self._along_u = np.sqrt(a)
        self._along_v = b / self._along_u + 1j * np.sqrt(c - b * b / a)

    def metres(self, steps: np.ndarray, at: np.ndarray | slice = _ALL) -> np.ndarray:
        return steps[..., 0] * self._along_u[at] + steps[..., 1] * self._along_v[at]

    def pixels(self, steps: np.ndarray, at: np.ndarray | slice = _ALL) -> np.ndarray:
        dv = steps.imag / self._along_v[at].imag
        return np.stack([(steps.real - dv * self._along_v[at].real) / self._along_u[at], dv], axis=-1)


class Corners:
    """The legs before and after each vertex, in metres. An end has its one leg on both sides."""

    def __init__(self, ground: Ground, line: Polyline) -> None:
        self.planes = Planes(ground, line.uv)
        steps = np.diff(line.uv, axis=0)
        first, last = np.append(True, ~line.real), np.append(~line.real, True)
        index = np.arange(len(line))
        self.before = self.planes.metres(steps[np.where(first, index, index - 1)])
        self.after = self.planes.metres(steps[np.where(last, index - 1, index)])
        self.turn = np.angle(self.after / self.before)
        self.shorter = np.minimum(np.abs(self.before), np.abs(self.after))
        self.entering, self.leaving = self.before / np.abs(self.before), self.after / np.abs(self.after)
        self.across = 1j * self.entering * np.exp(0.5j * self.turn)

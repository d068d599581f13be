"""Which kind of tree serves a search that has no limits on the way."""

from ...jit import COMPILES

if COMPILES:
    from .tile_tree import TileTree as FreeTree
else:
    from .node_tree import NodeTree as FreeTree  # type: ignore[assignment]

__all__ = ["FreeTree"]

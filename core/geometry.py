"""`Place`, where scripts of release 0.1 import it from."""

from .inputs.geometry import Place

__all__ = ["Place"]

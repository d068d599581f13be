"""`Layer`, where scripts of release 0.1 import it from."""

from .inputs.layer import Layer

__all__ = ["Layer"]

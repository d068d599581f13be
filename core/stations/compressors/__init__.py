"""Compressor stations: where to build them, and how to run them."""

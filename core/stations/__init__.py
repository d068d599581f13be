"""Pump and compressor stations along a line."""

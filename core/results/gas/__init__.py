"""Compressor plans and simulations."""

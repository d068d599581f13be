"""Algorithms for a field of wells."""

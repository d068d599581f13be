"""Trunklines and networks for a field of wells."""

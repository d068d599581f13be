"""Trunklines and networks."""

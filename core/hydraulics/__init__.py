"""Fluids and their flow in pipes."""

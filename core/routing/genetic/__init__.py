"""The genetic algorithms."""

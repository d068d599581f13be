"""Gas lines."""

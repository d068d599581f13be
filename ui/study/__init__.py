"""The study panel."""

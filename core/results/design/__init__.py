"""A whole design as layers, figures and charts."""

"""Each study as an `Outcome`: layers, figures and charts."""

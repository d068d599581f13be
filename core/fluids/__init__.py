"""One `Fluid`, and the methods and data behind its properties."""

"""The ground, what it costs to cross, and the profile of a line over it."""

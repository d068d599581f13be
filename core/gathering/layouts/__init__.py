"""The searches for trunklines and networks."""

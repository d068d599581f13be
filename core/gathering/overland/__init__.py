"""A network on the terrain, through the routing core."""

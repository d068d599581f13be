"""Routes through one point on each of a row of sections, as the dynamic program and the GAs see them."""

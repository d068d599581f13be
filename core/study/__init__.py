"""A study: scenarios of a design and their results, in one GeoPackage."""

"""The search on the DEM's own grid."""

"""Route studies."""

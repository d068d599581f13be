"""All the engineering. Never imports QGIS or Qt. Quantities are SI, and pressures absolute."""

"""Results as layers, figures and charts. A `fields` module loads at QGIS's start, so it imports nothing heavy."""

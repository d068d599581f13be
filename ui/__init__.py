"""What Pipeplan adds to the QGIS window."""

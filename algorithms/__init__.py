"""The Processing provider. These modules load with QGIS, so they import numpy and the engines late."""

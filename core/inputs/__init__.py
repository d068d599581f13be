"""Reading what users give: layers, tables, numbers, units, coordinate systems and lines."""

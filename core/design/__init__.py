"""The whole pipeline in one run: route, size, grade, walls and stations."""

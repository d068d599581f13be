"""Pump stations on liquid lines and trees."""

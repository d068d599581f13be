"""Turns any line into a few long straights that keep the rules."""

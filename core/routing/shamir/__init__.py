"""Shamir's dynamic program."""

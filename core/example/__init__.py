"""A made-up field to try every algorithm on."""

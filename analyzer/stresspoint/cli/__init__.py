"""Turns arguments into one call of the API and prints its result."""

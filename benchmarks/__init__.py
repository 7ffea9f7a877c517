"""Measurements of speed, memory and accuracy on real code, each beside an independent peer."""

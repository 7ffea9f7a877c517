"""Stresspoint: which few functions will hurt, why, and whether a change made it worse."""

__version__ = "1.0.0"

"""Scores and rankings of the units of one build."""

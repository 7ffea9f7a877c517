"""Runs the front ends over a tree, then links calls across files."""

"""Test decisions from execution profiles."""

"""Reliability growth: from the failures seen in test to those still to come, by Goel's seven steps."""

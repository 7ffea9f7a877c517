"""Failure data from a table: counts, intervals, times, or the dates in a tracker's export."""

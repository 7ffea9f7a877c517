"""The files of other profilers, read into their own names for functions."""

"""Records execution profiles of a test run."""

"""The pytest plug-in that records an execution profile for each test."""

"""Grammar data shipped with the front ends."""

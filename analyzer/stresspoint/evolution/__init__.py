"""What changed from build to build."""

"""What git history says of each unit."""

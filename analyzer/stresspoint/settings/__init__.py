"""What a project can configure, and how its settings file is read."""

"""A project on disk, and the builds that can be made of it."""

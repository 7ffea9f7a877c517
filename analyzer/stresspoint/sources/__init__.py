"""Bytes from a work tree, the index or a revision; which files count; how they are decoded."""

"""Tables and other users' data files, read as people really save them."""

"""Numbers from the front ends' facts, whatever the language."""

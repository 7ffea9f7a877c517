"""The rules that decide whether a change may pass."""

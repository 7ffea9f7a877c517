"""Models that predict which units will have faults, and their evaluation."""

"""Results as tables, JSON, graphs and reports. Computes nothing."""

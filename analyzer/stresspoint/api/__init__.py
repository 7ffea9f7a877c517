"""What each command does, as typed functions: reads the inputs and calls the mathematics."""

"""Software reliability models."""

"""What builds the book. None of it ships with ``relcore``."""

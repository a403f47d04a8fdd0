"""Time relcore beside other libraries and plain methods; run with ``make bench``."""

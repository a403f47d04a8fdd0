"""Numerical tools that every model shares."""

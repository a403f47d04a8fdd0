"""The models, one module for each system."""

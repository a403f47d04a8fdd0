"""Plain event-by-event SimPy models of the four systems, which use nothing from relcore."""

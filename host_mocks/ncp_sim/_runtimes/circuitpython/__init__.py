"""CircuitPython's fake modules."""

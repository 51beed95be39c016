"""MicroPython's fake modules."""

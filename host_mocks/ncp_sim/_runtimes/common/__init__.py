"""Fake modules, and parts of them, that both runtimes have."""

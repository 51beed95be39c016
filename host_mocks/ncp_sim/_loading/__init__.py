"""Runs a user's code: its imports, its language, and the script itself."""

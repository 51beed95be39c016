"""The pytest plugin, and how it brings a test's own code onto the board."""

"""The user's files: which of them the board has, and how they are kept safe from it."""

"""One file for each circuit. Each names its pins, and says how a level reaches the chip."""

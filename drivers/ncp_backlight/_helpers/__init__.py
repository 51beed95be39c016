"""What looks after a backlight: the two dimmers, and the memory of its level."""

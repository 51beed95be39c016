"""What a pin and a timer are on each runtime. Nothing here knows of a chip or a brightness."""

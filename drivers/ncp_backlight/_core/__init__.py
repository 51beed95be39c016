"""What every backlight does, on any chip and any runtime."""

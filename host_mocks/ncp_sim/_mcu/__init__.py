"""The hardware under both runtimes: pads, PWM counters, buses, sleep and files."""

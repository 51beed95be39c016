"""Emulated boards that run official firmware, and how far each can be trusted.

The RP2040 is rp2040py's. For speed, the tests run its instructions on Unicorn, where each takes the
same time. The benchmark's timed parts use rp2040py's own core, which counts cycles. Hardware SPI
moves no pin, so the tests check its bytes. rp2040py is changed in two ways: its USB host sends only
when it has data, and a PWM output follows its duty as soon as it is enabled.

The RP2350 is rp2350js's, with its PWM clock set by hand to the firmware's 150 MHz.

The ESP32-C3 runs its real boot ROM and firmware on Unicorn, with our own model of its peripherals.
A test fails if the firmware resets a peripheral in a way that is not modelled. Its CircuitPython
image has no `alarm` module, so there a test holds a pin by hand. Its PWM stops in every light
sleep, even with `lightsleep=True`.

images.py lists the images and their SHA-256. They are cached in ~/.cache/rp2040py. Each boots once,
and each test gets a copy of that board through os.fork(), or a new one where there is no fork.
"""

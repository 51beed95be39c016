"""Parts of commands and scripts that several tests of `ncp-sim run` use."""

WIRING = "--chip ncp9003 --pins en=4"
RUN = f"run main.py {WIRING}"
HALF = "machine.PWM(4, freq=1000, duty_u16=32768)"

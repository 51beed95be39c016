"""Parts of commands and scripts that several tests of `ncp-sim run` use."""

import subprocess
import sys

WIRING = "--chip ncp9003 --pins en=4"
RUN = f"run main.py {WIRING}"
HALF = "machine.PWM(4, freq=1000, duty_u16=32768)"


def python(*arguments):
    done = subprocess.run([sys.executable, "-B", *arguments], capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def run_pytest(*arguments):
    return python("-m", "pytest", "-p", "no:cacheprovider", "-p", "no:asyncio", *arguments)

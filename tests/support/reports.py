"""Reads the light back from a report of `ncp-sim`."""

import re


def lights(output):
    return [float(percent) for percent in re.findall(r"\| +([\d.]+)%", output)]


def steps(output):
    return [int(step) for step in re.findall(r"%  step (\d)", output)]


def step_times(output):
    return [float(when) for when in re.findall(r"([\d.]+) s \|.*step \d", output)]


def imread(path):
    from matplotlib import image  # which only the tests of plots need

    return image.imread(path)

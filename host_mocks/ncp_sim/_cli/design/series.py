"""The values that resistors are sold in."""

E24 = "10 11 12 13 15 16 18 20 22 24 27 30 33 36 39 43 47 51 56 62 68 75 82 91"
# Each series: three digits of each value, and the tolerance that it is sold in.
SERIES = {
    "E96": ([round(100 * 10 ** (index / 96)) for index in range(96)], 0.01),
    "E24": ([10 * int(value) for value in E24.split()], 0.05),
}


def within(value: float, low: float, high: float) -> bool:
    return low - abs(low) * 1e-9 <= value <= high + abs(high) * 1e-9


def resistors(series: str, low: float, high: float) -> list[float]:
    values = [digits * 10**decade / 100 for decade in range(6) for digits in SERIES[series][0]]
    return [value for value in values if within(value, low, high)]


def nearest(series: str, ohms: float, low: float, high: float) -> float:
    """The standard value with the nearest current, of those from `low` to `high`."""
    return min(resistors(series, low, high), key=lambda value: abs(1 / value - 1 / ohms))

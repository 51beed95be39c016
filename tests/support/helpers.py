"""What several of the drivers' tests use."""

from .inside import wire_on

BAD_NUMBERS = [-0.01, 1.01, float("nan"), float("inf"), 10**30]
NOT_NUMBERS = ["0.5", None, [0.5], 1j]
FREQUENCIES = [100, 101, 333, 1_000, 1_850, 1_908, 25_000, 78_126, 156_251, 199_999, 200_000]


def wire_hz(board, gpio=4):
    board.advance(0.03)
    return 1e9 / wire_on(board, gpio).signal.period


def board_pin(board, gpio):
    if "machine" in board.modules:
        return board.modules["machine"].Pin(gpio)
    return getattr(board.modules["microcontroller"].pin, f"GPIO{gpio}")


def own_pwm(board, gpio, hz, duty=32768):
    if "machine" in board.modules:
        return board.modules["machine"].PWM(gpio, freq=hz, duty_u16=duty)
    return board.modules["pwmio"].PWMOut(board_pin(board, gpio), frequency=hz, duty_cycle=duty)


def spin(board, dimmer, seconds, step=0.05):
    for _ in range(round(seconds / step)):
        board.advance(step)
        dimmer.update()


def update_all(board, seconds, *users):
    for _ in range(round(seconds * 10)):
        board.advance(0.1)
        for user in users:
            user.update()

import pytest

from tools.bench_drivers import EVERY_MEMBER, WITH_RESISTOR, Bench

from ..support.circuits import CIRCUITS
from .boards import PICOS, need_image, on

pytestmark = pytest.mark.firmware
HEAP_BYTES_CAP = 30_500  # a little over what it takes, to catch growth
CALLERS_PWM = {
    "micropython": "import machine; pwm = machine.PWM(4, freq=1000)",
    "circuitpython": "import board, pwmio; pwm = pwmio.PWMOut(board.GP4, frequency=1000)",
}
# CircuitPython has no heap_lock().
COUNT_ALLOCATIONS = """
    import gc
    def allocated(bl):
        bl.brightness = 0.2
        bl.fade_to(0.9, 0.02, wait=False)
        gc.collect()
        before = gc.mem_alloc()
        while bl.update():
            pass
        for level in 9_000, 30_000, 60_000:
            bl.brightness_u16 = level
        return gc.mem_alloc() - before
    print(allocated(bl))
"""


def test_the_heap_has_not_grown():
    need_image("pico-1.25")
    bench = Bench("pico-1.25", mpy=True)
    assert 0 < bench.heap(WITH_RESISTOR, EVERY_MEMBER) <= HEAP_BYTES_CAP


@pytest.mark.parametrize(
    "name", ["NCP5008", "NCP5604A", "Local", "Feedback+en", "Ranged", "Mirror"]
)
def test_nothing_is_allocated_between_lit_levels(device, name):
    circuit = CIRCUITS[name]
    device.exec(
        f"import ncp_backlight as n; bl = n.{circuit.driver}(**{circuit.pins | circuit.parts})"
    )
    assert device.exec(COUNT_ALLOCATIONS) == "0\n"


@on(*PICOS)
def test_nor_on_a_pwm_that_the_caller_made(device, runtime):
    device.exec(f"{CALLERS_PWM[runtime]}; from ncp_backlight import NCP9003; bl = NCP9003(pwm)")
    assert device.exec(COUNT_ALLOCATIONS) == "0\n"


@on("pico-1.25")
def test_nothing_is_allocated_with_31_bit_integers(device):
    assert device.exec("""
        import micropython, time
        from ncp_backlight import NCP5008, NCP5604A
        def locked(bl):
            bl.brightness_u16 = 1
            bl.fade_to(0.999, 0.05, wait=False)
            micropython.heap_lock()
            try:
                while bl.update():
                    pass
                for level in range(1, 65535, 2999):
                    bl.brightness_u16 = level
                bl.brightness_u16 = 65534
            finally:
                micropython.heap_unlock()
            bl.breathe(0.001, 0.999, 86400)
            time.sleep(0.1)
            bl._state.effect.started -= 43_000_000
            micropython.heap_lock()
            try:
                bl.update()
            finally:
                micropython.heap_unlock()
            print(bl.brightness > 0.99)
        locked(NCP5604A(4, frequency=100))
        locked(NCP5008(2, 3))
    """).split() == ["True", "True"]

import pytest
from pytest import approx

from ncp_backlight import NCP5604A

from ..emulator.repl import BoardError
from ..support.circuits import CIRCUITS, ONE_FILE
from ..support.inside import HIGH, LOW, wire_on
from .boards import MICROPYTHON, PICOS, mean_light, on

pytestmark = pytest.mark.firmware


@pytest.fixture(params=["package", "file"])
def load(request, device):
    """Imports a class from one size of driver, and then from the other."""
    modules = ONE_FILE if request.param == "file" else {}
    return lambda name: device.exec(f"from {modules.get(name, 'ncp_backlight')} import {name}")


def test_all_steps_arrive_and_rising_brightness_takes_each_in_turn(device, probe, load):
    chip = probe.wire("ncp5008", cs=2, clock=3)
    load("NCP5008")
    device.exec("""
        bl = NCP5008(2, 3)
        for step in 7, 1, 6, 2, 5, 3, 4, 0:
            bl.step = step
        for percent in range(101):
            bl.brightness = percent / 100
        bl.deinit()
    """)
    assert chip.frames == [0, 7, 1, 6, 2, 5, 3, 4, 0, 1, 2, 3, 4, 5, 6, 7, 0]


@pytest.mark.parametrize("driver", ["NCP9003", "NCP5604A"])
def test_pwm_is_right_across_the_band_and_ends_dark(device, probe, load, driver):
    probe.wire(driver, en=4)
    load(driver)
    device.exec(f"bl = {driver}(4, min_duty=0)")
    for hz in 100, 25_000, 200_000:
        device.exec(f"bl.frequency = {hz}")
        for write, share in ("duty = 0.25", 0.25), ("brightness = 1e-6", 0.005):
            device.exec(f"bl.{write}")
            device.advance(11e6)
            measured = probe.measure(4, 4 / hz)
            assert measured == (approx(hz, rel=0.001, abs=1.1), approx(share, abs=0.005))
            assert 100 <= round(measured[0], 3) <= 200_000
        for level in 1, 0:
            device.exec(f"bl.brightness = {level}")
            assert probe.measure(4, 3 / hz) == (0, level)
    device.exec("bl.brightness = 0.99; bl.deinit()")
    assert probe.measure(4, 0.001) == (0, 0)


@pytest.mark.parametrize(
    "name", ["Local+gpio", "Feedback+en", "Ranged", "Mirror", "Generic", "Generic+invert"]
)
def test_the_other_circuits(device, probe, name):
    circuit = CIRCUITS[name]
    chip = probe.wire(circuit.driver, **circuit.pins, **circuit.parts)
    device.exec(
        f"import ncp_backlight as n; bl = n.{circuit.driver}(**{circuit.pins | circuit.parts})"
    )
    for brightness in 0.15, 0.7, 1, 0:
        device.exec(f"bl.brightness = {brightness}")
        assert mean_light(probe, chip, 0.03) == approx(circuit.light_for(brightness), abs=0.01)


@pytest.mark.parametrize("name", ["Generic+invert", "NCP5604A+invert"])
def test_an_inverted_light_is_dark_when_made_off_suspended_and_released(device, probe, name):
    circuit = CIRCUITS[name]
    chip = probe.wire(circuit.driver, **circuit.pins, **circuit.parts)
    made = f"{circuit.driver}(4, invert=True, frequency=2000)"  # whole periods in each mean
    device.exec(f"import ncp_backlight as n; bl = n.{made}")
    assert chip.levels(at_least=0) == [0]
    for darken in "off", "suspend", "deinit":
        device.exec("bl.brightness = 0.5")
        assert mean_light(probe, chip, 0.002) == approx(circuit.light_for(0.5), abs=0.005)
        device.exec(f"bl.{darken}()")
        assert mean_light(probe, chip, 0.002) == 0


def test_a_generic_light_takes_what_the_pin_can_do_and_refuses_the_rest(device, probe):
    probe.watch(4)
    device.exec("from ncp_backlight import GenericBacklight as G; bl = G(4, invert=True)")
    for hz in 50, 1_000_000:
        device.exec(f"bl.duty = 0.25; bl.frequency = {hz}; bl.duty = 0.25")
        device.advance(2e9 / hz)
        assert probe.measure(4, 4 / hz) == (approx(hz, rel=0.01), approx(0.75, abs=1 / 60))
        device.exec("bl.off()" if hz > 50 else "bl.frequency = 100")
    for hz in 1, 70_000_000:
        with pytest.raises(BoardError, match="ValueError: (frequency must be|no PWM at)"):
            device.exec(f"bl.frequency = {hz}")
    assert device.exec("print(bl.frequency)") == "1000000\n"


def test_a_fade_ends_on_target_and_on_time_and_ctrl_c_is_clean(device, probe):
    chip = probe.wire("ncp5604a", en=4)
    device.exec(
        "from ncp_backlight import NCP5604A; bl = NCP5604A(4, frequency=5000); bl.fade_to(0, 0)"
    )
    device.exec("bl.fade_to(1, 0.4)")
    start = next(when for when, light in chip.history if light)
    assert chip.history[-1] == (approx(start + 0.39, abs=0.012), 1)
    assert chip.mean_light(start + 0.18, start + 0.2) == approx(0.19, abs=0.03)
    device.exec("bl.brightness = 0.5; bl.flash(0.001)")
    with pytest.raises(BoardError, match="KeyboardInterrupt"):
        device.exec("bl.breathe(wait=True)", interrupt_after_ms=130)
    assert device.exec("print(bl.brightness, bl.update())") == "0.5 False\n"
    assert mean_light(probe, chip, 0.02) == approx(0.1924, abs=0.002)


def test_ctrl_c_in_a_frame_leaves_chip_and_driver_agreed(device, probe, load):
    chip = probe.wire("ncp5008", cs=2, clock=3)
    load("NCP5008")
    device.exec("bl = NCP5008(2, 3); bl.step = 6")
    for delay in range(100):
        device.start("print('go')\nwhile 1: bl.step = 7; bl.step = 6")
        device.wait_for("go")  # while it is still compiling, Ctrl-C is just a character
        device.advance(1e6 + delay * 43_000)
        device.interrupt()
        with pytest.raises(BoardError, match="KeyboardInterrupt"):
            device.finish()
        assert (int(device.exec("print(bl.step)")), wire_on(probe.board, 2).signal) == (
            chip.step,
            HIGH,
        )
        if sum(pulses < 6 for pulses in chip.frames[1:]) >= 3:
            return
    pytest.fail("too few frames were cut short to prove anything")


def test_errors_and_readings_on_single_precision(device):
    assert device.exec("""
        from ncp_backlight import NCP5604A, NCP9003
        bl = NCP5604A(4, r_ref=6240)
        bl.current_ma = 10
        print(bl.current_ma, bl.total_current_ma, bl.duty == 0.4)
        bl.brightness = 1
        for _ in range(10):
            bl.adjust(-0.1)
        print(bl)
        for bad in "bl.brightness = float('nan')", "NCP9003(99)":
            try:
                exec(bad)
            except ValueError as error:
                print(error)
    """).splitlines() == [
        "10.0 40.0 True",
        "<NCP5604A off duty=0.0 frequency=25000>",
        "brightness must be a number from 0 to 1, not nan",
        "en must be one of this board's GPIO numbers, or a pin, not 99",
    ]


def test_steps_reach_the_ends_on_single_precision(device):
    assert device.exec("""
        from ncp_backlight import NCP5604A
        bl = NCP5604A(4, frequency=100)
        for _ in range(10):
            bl.brightness += 0.1
        print(bl.duty)
        bl.brightness = 1
        for steps in 3, 7, 100:
            for delta in -1 / steps, 1 / steps:
                for _ in range(steps):
                    bl.adjust(delta)
                print(bl.brightness == (delta > 0))
    """).split() == ["1.0", *["True"] * 6]


@on(*MICROPYTHON)
def test_the_driver_that_last_wrote_has_the_pin(device, probe):
    chip = probe.wire("ncp5604a", en=4)
    device.exec("from ncp_backlight import NCP5604A")
    for source, brightness in [
        ("a = NCP5604A(4, brightness=0.5); b = NCP5604A(4, brightness=0.9)", 0.9),
        ("a.on()", 0.5),
        ("b.on(); a.deinit()", 0.9),
        ("b.brightness = 0.6", 0.6),
    ]:
        device.exec(source)
        expected = CIRCUITS["NCP5604A"].light_for(brightness)
        assert mean_light(probe, chip, 0.002) == approx(expected, abs=0.003)


def test_dir_and_tab_list_every_member(device):
    members = {name for name in dir(NCP5604A) if name[0] != "_"}
    listed = device.exec("from ncp_backlight import NCP5604A; bl = NCP5604A(4); print(*dir(bl))")
    assert {name for name in listed.split() if name[0] != "_"} == members
    typed = "from ncp_backlight import NCP9003\rlamp = NCP9003(6)\rlamp.fade_to(0.5, 0.02)\r"
    with device.typed(typed + "print('at', lamp.brightness)\rlamp.\t", until="toggle") as shown:
        assert "at 0.5" in shown and members - {"total_current_ma"} <= set(shown.split())


@on("pico-1.25")
def test_no_call_needs_the_files_or_much_heap(device):
    assert (
        device.exec("""
        import gc, sys
        from ncp_backlight import NCP5604A
        bl = NCP5604A(4)
        loaded = len(sys.modules)
        def use():
            bl.toggle(); bl.fade_to(0.5, 0.02); bl.blink(); bl.stop(); bl.duty = 0.5
            return repr(bl)
        gc.collect()
        spare, hog, size = bytearray(1500), None, 16384
        while size > 8:
            try:
                hog = hog, bytearray(size)
            except MemoryError:
                size //= 2
        del spare
        shown = use()
        del hog
        print(shown, len(sys.modules) - loaded)
    """)
        == "<NCP5604A brightness=0.758 duty=0.5 frequency=25000> 0\n"
    )


@on("pico-1.25")
def test_a_frequency_holds_after_the_cpu_clock_changed(device):
    shown = device.exec("""
        import machine
        from ncp_backlight import NCP5604A
        bl = NCP5604A(4, brightness=0.5)
        machine.freq(48_000_000)
        print(bl._pwm.pwm.freq())
        bl.frequency = 25_000
        print(bl._pwm.pwm.freq())
        machine.freq(125_000_000)
    """)
    assert shown.split() == ["9600", "25000"]


@on(*PICOS)
def test_two_backlights_on_one_slice_must_agree(device):
    with pytest.raises(BoardError, match="GP5 shares a PWM slice with GP4.*frequency=25000"):
        device.exec("from ncp_backlight import NCP5604A, NCP9003; bl = NCP5604A(4); NCP9003(5)")


@on(*PICOS)
def test_a_neighbours_pwm_is_found_and_left_running(device, probe, runtime):
    probe.watch(5)
    device.exec(
        "import machine; other = machine.PWM(5, freq=2000, duty_u16=32768)"
        if runtime == "micropython"
        else "import board, pwmio\n"
        "other = pwmio.PWMOut(board.GP5, frequency=2000, duty_cycle=32768)"
    )
    with pytest.raises(BoardError, match="slice"):
        device.exec("from ncp_backlight import NCP9003; NCP9003(4)")
    device.exec("NCP9003(4, frequency=2000, brightness=0.5).deinit()")
    assert probe.measure(5, 0.003) == approx((2000, 0.5), rel=0.001)


@on(*PICOS, "pico-1.23", "c3-1.21", "c3-cp")
def test_every_member_of_the_one_file_drivers_beside_a_neighbour(device, probe, runtime):
    chip = probe.wire("ncp5604a", en=4)
    probe.watch(5)
    device.exec(
        "import machine; other = machine.PWM(5, freq=2000, duty_u16=32768)"
        if runtime == "micropython"
        else "import microcontroller as m, pwmio\n"
        "other = pwmio.PWMOut(m.pin.GPIO5, frequency=2000, duty_cycle=32768)"
    )
    output = device.exec("""
        import ncp5008, ncp_pwm
        lights = (ncp5008.NCP5009(2, 3), "step"), (ncp_pwm.NCP5604B(4, frequency=2000), "duty")
        for light, own in lights:
            with light:
                for _ in range(10):
                    light.brightness += 0.1
                light.off(); light.toggle()
                print(light.is_on, getattr(light, own))
                light.brightness = 0.5
                for name in "brightness", own:
                    try:
                        setattr(light, name, "1")
                    except TypeError as error:
                        print(str(error).split()[0], repr(light).split()[1][:14])
            print(light)
    """)
    assert output.split() == [
        *("True", "7", "brightness", "brightness=0.5", "step", "brightness=0.5"),
        *("<NCP5009", "deinitialized>"),
        *("True", "1.0", "brightness", "brightness=0.5", "duty", "brightness=0.5"),
        *("<NCP5604B", "deinitialized>"),
    ]
    assert mean_light(probe, chip, 0.002) == 0
    assert probe.measure(5, 0.003) == approx((2000, 0.5), rel=0.002)


@on(*MICROPYTHON)
def test_a_light_can_be_made_again_at_the_repl(device, probe, load):
    chip = probe.wire("ncp5604a", en=4)
    load("NCP5604A")
    for brightness in 0, 0.9, 0.5:
        device.exec(f"bl = NCP5604A(4, brightness={brightness})")
        expected = CIRCUITS["NCP5604A"].light_for(brightness)
        assert mean_light(probe, chip, 0.002) == approx(expected, abs=0.003)
        assert brightness or chip.levels(at_least=0) == [0]


@on(*PICOS)
def test_hardware_spi_keeps_its_speed(device, probe, runtime):
    chip, spi = probe.wire("ncp5008", cs=2, clock=20), device.mcu.spi[0]
    mosi, speeds = wire_on(probe.board, 20), set()

    def on_transmit(byte):  # the emulator moves no pin for hardware SPI
        probe.catch_up()
        speeds.add(spi.clock_frequency)
        for bit in range(7, -1, -1):
            mosi.drive(HIGH if byte >> bit & 1 else LOW)
        spi.complete_transmit(0)

    spi.on_transmit = on_transmit
    device.exec(
        "import machine; machine.freq(125_000_000, 125_000_000)\n"  # SPI runs from 48 MHz otherwise
        "bus = machine.SPI(0, 62_500_000, sck=18, mosi=19, polarity=1)"
        if runtime == "micropython"
        else "import board, busio; bus = busio.SPI(board.GP18, board.GP19)\n"
        "bus.try_lock(); bus.configure(baudrate=62_500_000); bus.unlock()"
    )
    before = spi.clock_frequency
    device.exec(
        "from ncp_backlight import NCP5008; bl = NCP5008(2, spi=bus); bl.step = 7; bl.step = 3"
    )
    assert (chip.frames, spi.clock_frequency) == ([0, 7, 3], before)
    assert max(speeds) <= 40e6 < before


@on("pico-1.25")
def test_soft_spi_on_real_edges(device, probe):
    chip = probe.wire("ncp5008", cs=2, clock=19)
    device.exec("""
        from machine import Pin, SoftSPI
        from ncp_backlight import NCP5008
        bus = SoftSPI(sck=Pin(18), mosi=Pin(19), miso=Pin(16))
        bl = NCP5008(2, spi=bus)
        for step in 7, 2:
            bl.step = step
            bus.write(b"display")
    """)
    assert chip.frames == [0, 7, 2]


@pytest.mark.parametrize(
    ("image", "hard"), [("pico-1.25", True), *((n, False) for n in MICROPYTHON)]
)
def test_wake_from_a_pin_interrupt(device, hard):
    device.set_input(7, True)
    device.exec(f"""
        from machine import Pin
        from ncp_backlight import NCP5604A, IdleDimmer
        bl, dark = NCP5604A(4, frequency=100, brightness=0.5), [None]
        dimmer = IdleDimmer(bl, dim_after=0, off_after=0, fade_seconds=0)
        def on_touch(pin):
            dark[0] = dimmer.wake()
        Pin(7, Pin.IN).irq(on_touch, Pin.IRQ_FALLING{", hard=True" * hard})
        dimmer.update(); dimmer.update()
    """)
    device.set_input(7, False)
    device.advance(5e6)
    assert device.exec("print(dark, bl.is_on)") == f"[True] {not hard}\n"
    assert device.exec(f"{hard} and dimmer.update(); print(bl.brightness)") == "0.5\n"

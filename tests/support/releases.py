"""The files of the package in each earlier release, for the tests of upgrading."""

RELEASES = {
    "0.1": """
        __init__ _ambientdimmer _async _base _borrowed _controls _digitalio _digitalio_io
        _digitalio_setup _duty _effects _errors _filtered _idledimmer _lazy _machine _machine_io
        _machine_setup _ncp5008 _ncp5008dac _ncp5008local _ncp5009 _ncp5604a _ncp5604b
        _ncp5604mirror _ncp5604ranged _ncp9003 _ncp9003feedback _patterns _pwm _readings _retune
        _setup _spi _step py.typed
    """,
    "0.2": """
        __init__ _backlight _blinka _borrowed _checks _curve _digitalio _dimmers _effects _esp32
        _filtered _machine _memory _ncp5008 _ncp5008_local _ncp5604 _ncp5604_circuits _ncp9003
        _output _port _pwm _spi _state _stores py.typed
    """,
    "0.3": """
        __init__ _backlight _blinka _borrowed _checks _curve _digitalio _dimmers _effects _esp32
        _filtered _generic _machine _memory _ncp5008 _ncp5008_local _ncp5604 _ncp5604_circuits
        _ncp9003 _output _port _pwm _spi _state _stores _ticker py.typed
    """,
    "0.4": """
        __init__ _backlight _blinka _borrowed _checks _curve _digitalio _dimmers _display _effects
        _esp32 _filtered _generic _machine _memory _ncp5008 _ncp5008_local _ncp5604
        _ncp5604_circuits _ncp9003 _ncp9003_feedback _output _port _pwm _running_ticker _spi _state
        _stores _ticker py.typed
    """,
    "0.5": """
        __init__ __init__.pyi _ambient _backlight _blinka _borrowed _checks _curve _digitalio
        _dimmers _display _duty _effects _esp32 _filtered _generic _idle _machine _memory _ncp5008
        _ncp5008_dac _ncp5008_local _ncp5604 _ncp5604_circuits _ncp9003 _ncp9003_feedback _output
        _port _pwm _rp2 _running_ticker _spi _state _stores _ticker _types.pyi py.typed
    """,
}


def files_of_release(version, ending):
    """As copying the folder leaves them, with ".py", or as deploy compiled them, with ".mpy"."""
    names = RELEASES[version].split()
    return [
        name if "." in name else name + ending
        for name in names
        if ending == ".py" or "." not in name
    ]

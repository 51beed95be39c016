"""What holds pixels and fonts. It keeps the sizes that libraries compute with, and no picture."""

from collections.abc import Iterator
from types import ModuleType
from typing import Any, NamedTuple

from . import inert
from .modules import module

FORMATS = {"MVLSB": 0, "MONO_VLSB": 0, "RGB565": 1, "GS4_HMSB": 2, "MONO_HLSB": 3, "MONO_HMSB": 4}
FORMATS |= {"GS2_HMSB": 5, "GS8": 6}
DRAWING = "fill fill_rect hline vline rect line ellipse poly blit scroll text"


class Buffered:
    def __init__(
        self, buffer: Any, width: int, height: int, format: int = 0, stride: int = 0
    ) -> None:
        if format not in FORMATS.values():
            raise ValueError("invalid format")
        self._ncp_sim_buffer = buffer

    def pixel(self, x: int, y: int, colour: int | None = None) -> int | None:
        return 0 if colour is None else None


FrameBuffer = type("FrameBuffer", (Buffered,), inert.methods(DRAWING))
FRAMEBUF = {"FrameBuffer": FrameBuffer, "FrameBuffer1": FrameBuffer, **FORMATS}


class Grid:
    """Reads 0 everywhere."""

    def __getitem__(self, place: object) -> int:
        return 0

    def __setitem__(self, place: object, value: object) -> None:
        pass


class Bitmap(Grid, type("Drawn", (), inert.methods("fill dirty blit deinit"))):  # type: ignore[misc]
    def __init__(self, width: int, height: int, value_count: int) -> None:
        self.width, self.height = width, height
        self.bits_per_value = next(bits for bits in (1, 2, 4, 8, 16, 32) if value_count <= 2**bits)


class Palette(list[Any], type("Clear", (), inert.methods("make_transparent make_opaque"))):  # type: ignore[misc]
    def __init__(self, color_count: int, *, dither: bool = False) -> None:
        super().__init__([0] * color_count)
        self.dither = dither

    def is_transparent(self, index: int) -> bool:
        return False


class TileGrid(Grid):
    hidden = flip_x = flip_y = transpose_xy = False

    def __init__(self, bitmap: Any, *, pixel_shader: Any, **layout: int) -> None:
        plain = {"tile_width": bitmap.width, "tile_height": bitmap.height, "width": 1, "height": 1}
        vars(self).update({"x": 0, "y": 0, **plain, **layout})
        vars(self).update(bitmap=bitmap, pixel_shader=pixel_shader)

    def contains(self, point: object) -> bool:
        return False


def native(name: str) -> Any:
    """A property that a subclass may override, and reach through the class."""
    return property(
        lambda self: self._native[name], lambda self, value: self._native.update({name: value})
    )


class Group:
    x, y, scale, hidden = map(native, ("x", "y", "scale", "hidden"))

    def __new__(cls, *args: Any, **kwargs: Any) -> "Group":
        group = super().__new__(cls)
        group._layers, group._native = [], {"x": 0, "y": 0, "scale": 1, "hidden": False}
        return group

    def __init__(self, *, scale: int = 1, x: int = 0, y: int = 0) -> None:
        self._layers: list[Any]
        self._native: dict[str, Any]
        self._native.update(scale=scale, x=x, y=y)

    def __getattr__(self, name: str) -> Any:
        if name not in ("append", "insert", "index", "pop", "remove", "sort"):
            return object.__getattribute__(self, name)
        return getattr(self._layers, name)

    def __len__(self) -> int:
        return len(self._layers)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._layers)

    def __getitem__(self, index: int) -> Any:
        return self._layers[index]

    def __setitem__(self, index: int, layer: Any) -> None:
        self._layers[index] = layer

    def __delitem__(self, index: int) -> None:
        del self._layers[index]


class Glyph(NamedTuple):
    bitmap: Any
    tile_index: int
    width: int
    height: int
    dx: int
    dy: int
    shift_x: int
    shift_y: int


class BuiltinFont:
    bitmap = Bitmap(6 * 95, 12, 2)

    def get_bounding_box(self) -> tuple[int, int]:
        return 6, 12

    def get_glyph(self, codepoint: int) -> Glyph:
        return Glyph(self.bitmap, 0, 6, 12, 0, 0, 6, 0)


def framebuf() -> ModuleType:
    return module("framebuf", __inert__=True, **FRAMEBUF)


def displayio_members() -> dict[str, Any]:
    kept = {each.__name__: each for each in (Bitmap, Palette, TileGrid, Group)}
    others = "ColorConverter", "Colorspace", "OnDiskBitmap", "CIRCUITPYTHON_TERMINAL"
    return {"__inert__": True, **kept, **{name: inert.member(name) for name in others}}


def circuitpython_modules() -> list[ModuleType]:
    return [
        inert.open_module("terminalio", FONT=BuiltinFont()),
        inert.open_module("fontio", Glyph=Glyph, BuiltinFont=BuiltinFont),
        *map(inert.open_module, ("bitmaptools", "vectorio", "gifio", "jpegio", "rainbowio")),
    ]

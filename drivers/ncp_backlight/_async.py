"""Effects under asyncio."""

from ._effects import pause_ms, update

if False:
    from ._base import Backlight


async def finished(self: "Backlight") -> None:
    """Drive effects until none is running. Cancelling ends the one it was driving."""
    import asyncio

    out = self._out
    effect = out.source
    try:
        while out.source is not out and update(self):
            effect = out.source
            await asyncio.sleep(pause_ms(self, effect) / 1000 if effect is not out else 0)
    except BaseException:
        if out.source is effect and effect is not out:
            effect.abort(self)
        raise

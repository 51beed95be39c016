"""The decorators of the micropython module."""

from typing import Any


def unchanged(value: Any) -> Any:
    return value


def assembly(function: Any) -> Any:
    def refuse(*args: object) -> None:
        raise NotImplementedError(f"{function.__name__}() is assembly, which is not simulated")

    return refuse


DECORATORS = {"native": unchanged, "viper": unchanged, "asm_thumb": assembly}

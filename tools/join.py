"""Joins the files that every MicroPython board loads into one module.

Most of an import is the board's search for files, so one large module starts much sooner than
many small ones. Modules are named here as inside the package, such as "_core.state".
"""

import ast
import re
import symtable
from importlib.util import resolve_name

JOINED = "_joined"
# In the order in which they must run, as each uses names from those before it.
PARTS = (
    *("_ports.output", "_ports.port", "_ports.rp2", "_ports.ticker", "_ports.micropython"),
    *("_ports.find", "_core.checks", "_core.curve", "_core.effects", "_core.state"),
    *("_core.backlight", "_core.duty", "_core.pwm"),
)


def join(sources: dict[str, str]) -> dict[str, str]:
    """The package's modules, with the parts as one, and with every import pointing there."""
    texts = {module: with_new_imports(module, text) for module, text in sources.items()}
    for part in PARTS:  # __init__.py names the module of each class in a string
        texts["__init__"] = texts["__init__"].replace(f'"{part}"', f'"{JOINED}"')
    texts[JOINED] = end_to_end({part: texts.pop(part) for part in PARTS})
    return texts


def with_new_imports(module: str, text: str) -> str:
    folder = f"package.{module}".rpartition(".")[0]
    dots = "." if module in PARTS else "." * (module.count(".") + 1)

    def rewritten(found: re.Match[str]) -> str:
        target = resolve_name(found[1], folder).removeprefix("package.")
        return f"from {dots}{JOINED if target in PARTS else target} import"

    return re.sub(r"from (\.[\w.]+) import", rewritten, text)


def end_to_end(parts: dict[str, str]) -> str:
    """A statement that several parts have, such as `import sys`, is kept once."""
    statements: list[str] = []
    owners: dict[str, str] = {}
    for part, text in parts.items():
        earlier, lines, start = set(statements), text.splitlines(), 0
        for node in ast.parse(text).body:
            # Not ast.unparse(), whose brackets in `a, b = (b, a)` make MicroPython allocate.
            statement, start = (
                "\n".join(lines[start : node.end_lineno]).strip(),
                node.end_lineno or 0,
            )
            if statement in earlier or statement.startswith("if TYPE_CHECKING:"):
                continue
            if isinstance(node, ast.ImportFrom) and node.module == JOINED:
                for name in node.names:
                    if name.name not in owners or name.asname not in (None, name.name):
                        raise SystemExit(f"{part} renames {name.name}, or is joined before it.")
                continue
            for defined in names_defined_by(statement):
                if owners.setdefault(defined, part) != part:
                    raise SystemExit(f"{owners[defined]} and {part} both define {defined}.")
            statements.append(statement)
    return "\n".join(statements) + "\n"


def names_defined_by(statement: str) -> list[str]:
    symbols = symtable.symtable(statement, JOINED, "exec").get_symbols()
    names = [each.get_name() for each in symbols if each.is_assigned() or each.is_imported()]
    return [name for name in names if not name.startswith((".", "__"))]  # Python's own

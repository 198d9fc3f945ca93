"""`init`: copies a packaged sweep file."""

import argparse
import shlex
from pathlib import Path

from raytune_meta.cli.terminal import table
from raytune_meta.errors import InputError, suggest

_PACKAGE = Path(__file__).parents[1]


def init(arguments: argparse.Namespace) -> int:
    folder = _PACKAGE / "sweeps" if (_PACKAGE / "sweeps").is_dir() else _PACKAGE.parent / "sweeps"  # wheel, or checkout
    examples = {path.stem: path for path in sorted(folder.rglob("*.yaml"), key=lambda path: (len(path.parts), path))}
    if arguments.list:
        print(table([[name, _title(path)] for name, path in examples.items()]))
        return 0
    name = Path(arguments.example.lower()).name.removesuffix(".yaml")
    if name not in examples:
        raise InputError(
            f"There is no example `{arguments.example}`.\n{suggest(name, examples)} `init --list` has all."
        )
    target = Path(examples[name].name)
    try:
        with target.open("xb") as file:
            file.write(examples[name].read_bytes())
    except FileExistsError:
        raise InputError(f"{target} is already here, and was left as it is.\nRename it to get a fresh copy.") from None
    print(f"Wrote {target}. Run it with: raytune-meta sweep {shlex.quote(str(target))}")
    return 0


def _title(path: Path) -> str:
    return path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("#").strip()

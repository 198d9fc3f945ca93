"""Keeps a folder of generated files current, without touching what a user has put there."""

import contextlib
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from raytune_meta.util.files import check_inside, skipped_if_unwritable, write_atomically

_RECORD = ".written.json"  # each generated file's checksum


def publish(files: Mapping[str, bytes], folder: Path) -> None:
    """Writes these files, and removes those of an earlier call that are not among them and were never edited."""
    with skipped_if_unwritable(folder):
        check_inside(folder)
        folder.mkdir(parents=True, exist_ok=True)
        _replace_files(files, folder)


def _replace_files(files: Mapping[str, bytes], folder: Path) -> None:
    earlier = _recorded(folder)
    checksums = {name: _checksum(data) for name, data in files.items()}
    for path in folder.iterdir():
        if path.name in earlier and path.name not in files:
            with contextlib.suppress(OSError):  # another report may have removed it just now
                if _checksum(path.read_bytes()) == earlier[path.name]:
                    path.unlink()
    write_atomically(folder / _RECORD, json.dumps(checksums, indent=0))
    for name, data in files.items():
        with skipped_if_unwritable(folder / name):
            write_atomically(folder / name, data)


def _recorded(folder: Path) -> dict[str, str]:
    try:
        record = json.loads((folder / _RECORD).read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()

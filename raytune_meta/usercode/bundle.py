"""Files that travel with a sweep, since workers share no file system with the driver."""

import atexit
import functools
import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from raytune_meta.errors import InputError
from raytune_meta.util.fingerprint import digest

MAX_BYTES = 256 * 2**20
SCRATCH_VARIABLE = "RAYTUNE_META_SCRATCH"  # where copies go, in a process that cannot remove them itself


@dataclass(frozen=True, eq=False)
class Bundle:
    """A snapshot of some files under one folder."""

    root: Path
    files: dict[str, bytes] = field(repr=False)  # by path from `root`
    executable: frozenset[str] = frozenset()

    @classmethod
    def of(cls, root: Path, paths: Iterable[Path]) -> "Bundle":
        """The files at `paths`, folders included; the root moves up as far as it must to hold them all."""
        files = sorted({file for path in paths for file in _files_at(Path(os.path.normpath(path)))})
        if (size := sum(file.stat().st_size for file in files)) > MAX_BYTES:
            raise InputError(
                f"The files that must travel to the workers hold {size / 2**20:,.0f} MB, and the limit is "
                f"{MAX_BYTES // 2**20} MB.\nPut large files on every machine, and name them by an absolute path."
            )
        root = Path(os.path.commonpath([root, *(file.parent for file in files)]))
        names = {file.relative_to(root).as_posix(): file for file in files}
        executable = frozenset(name for name, file in names.items() if os.access(file, os.X_OK))
        return cls(root, {name: file.read_bytes() for name, file in names.items()}, executable)

    @functools.cached_property
    def fingerprint(self) -> str:
        return digest(*(f"{name} {hashlib.sha256(data).hexdigest()}" for name, data in self.files.items()))

    def locate(self, path: Path) -> Path:
        """Where this process finds `path`, which is under `root` on the driver."""
        return _located(self, path)


@functools.lru_cache(maxsize=1024)  # asked at every run
def _located(bundle: Bundle, path: Path) -> Path:
    return _folder(bundle) / path.relative_to(bundle.root)


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return [file for file in path.rglob("*") if file.is_file() and "__pycache__" not in file.parts]


@functools.lru_cache(maxsize=1024)
def _folder(bundle: Bundle) -> Path:
    """The original folder while it matches the snapshot (code may read what lies beside it), or else a copy."""
    try:
        if bundle.root.is_dir() and all((bundle.root / n).read_bytes() == data for n, data in bundle.files.items()):
            return bundle.root
    except OSError:
        pass
    folder = Path(tempfile.mkdtemp(prefix="raytune_meta-files-", dir=os.environ.get(SCRATCH_VARIABLE)))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, data in bundle.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
        (folder / name).chmod(0o700 if name in bundle.executable else 0o600)
    return folder

"""A user's function in a form that can be hashed, sent to a worker and called there."""

import contextlib
import functools
import importlib
import importlib.util
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from raytune_meta.errors import InputError, suggest
from raytune_meta.usercode.bundle import Bundle
from raytune_meta.usercode.describe import Description
from raytune_meta.usercode.imports import is_library, module_files, with_siblings
from raytune_meta.util.fingerprint import digest


@dataclass(frozen=True, eq=False)
class UserFunction:
    name: str
    reference: str  # as a sweep file anywhere on this machine would name it
    fingerprint: str

    def load(self) -> Callable[..., Any]:
        raise NotImplementedError

    def active(self) -> contextlib.AbstractContextManager[None]:
        """Call the function inside this, so that imports in its body find its siblings."""
        return contextlib.nullcontext()


@dataclass(frozen=True, eq=False)
class _Installed(UserFunction):
    module: str

    def load(self) -> Callable[..., Any]:
        return _member(importlib.import_module(self.module), self.name)


@dataclass(frozen=True, eq=False)
class _InFile(UserFunction):
    file: Path
    import_root: Path
    module: str | None  # its dotted name, when it was named as one and may use relative imports
    bundle: Bundle

    def load(self) -> Callable[..., Any]:
        modules = self._modules()
        name = self.module or f"_raytune_meta_user_{self.file.stem}"  # their `random.py` must not hide Python's
        if name not in modules:
            with self.active():
                if self.module:
                    importlib.import_module(name)
                else:
                    _run_file(name, self.bundle.locate(self.file))
                modules[name] = sys.modules[name]
        return _member(modules[name], self.name)

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        # Two folders may each have a `utils.py`, and a notebook may have imported an older version of one.
        modules, folder = self._modules(), str(self.bundle.locate(self.import_root))
        hidden = {name: sys.modules.pop(name) for name in self._sibling_names if name in sys.modules}
        sys.modules.update(modules)
        sys.path.insert(0, folder)
        bytecode_setting, sys.dont_write_bytecode = sys.dont_write_bytecode, True  # it misses edits within a second
        try:
            yield
        finally:
            sys.dont_write_bytecode = bytecode_setting
            with contextlib.suppress(ValueError):
                sys.path.remove(folder)
            modules.update({name: sys.modules.pop(name) for name in self._sibling_names if name in sys.modules})
            sys.modules.update(hidden)

    def _modules(self) -> dict[str, ModuleType]:
        return _LOADED.setdefault((self.import_root, self.bundle.fingerprint), {})

    @functools.cached_property
    def _sibling_names(self) -> set[str]:
        paths = (self.bundle.root / name for name in self.bundle.files if name.endswith(".py"))
        own = (path for path in paths if path.is_relative_to(self.import_root) and (self.module or path != self.file))
        parts = [path.relative_to(self.import_root).with_suffix("").parts for path in own]
        names = {".".join(path[:end]).removesuffix(".__init__") for path in parts for end in range(1, len(path) + 1)}
        return names - sys.stdlib_module_names


_LOADED: dict[tuple[Path, str], dict[str, ModuleType]] = {}


@dataclass(frozen=True, eq=False)
class _Live(UserFunction):
    """Given as an object, by a script or a notebook."""

    function: Callable[..., Any] = field(repr=False)
    own_modules: tuple[ModuleType, ...] = ()

    def load(self) -> Callable[..., Any]:
        return self.function

    def __reduce__(self) -> tuple[Any, ...]:
        registered = cloudpickle.list_registry_pickle_by_value()
        modules = [module for module in self.own_modules if module.__name__ not in registered]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            pickled = cloudpickle.dumps(self.function)
        except Exception as error:
            raise InputError(
                f"`{self.name}` cannot be sent to the workers: {error}.\n"
                "Open files, locks and connections inside the function, or run with workers=0."
            ) from None
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
        return _Pickled, (self.name, self.reference, self.fingerprint, pickled)


@dataclass(frozen=True, eq=False)
class _Pickled(UserFunction):
    pickled: bytes = field(repr=False)

    def load(self) -> Callable[..., Any]:
        return self._function

    @functools.cached_property
    def _function(self) -> Callable[..., Any]:
        return cloudpickle.loads(self.pickled)


def as_given(function: Callable[..., Any]) -> _Live:
    """For runs that are neither stored nor sent anywhere, and so need no fingerprint."""
    named = function.func if isinstance(function, functools.partial) else function
    name = getattr(named, "__name__", type(named).__name__).strip("<>")
    file = getattr(getattr(named, "__code__", None), "co_filename", "")
    reference = f"{Path(file).absolute() if file.endswith('.py') else getattr(named, '__module__', '__main__')}:{name}"
    return _Live(name, reference, "", function)


def from_callable(function: Callable[..., Any], data_fingerprint: str = "") -> UserFunction:
    description = Description(function)
    fingerprint = digest(description.fingerprint, data_fingerprint)
    return replace(as_given(function), fingerprint=fingerprint, own_modules=tuple(description.own_modules))


def from_reference(reference: str, folder: Path, extra_files: Sequence[Path] = ()) -> UserFunction:
    """Finds and imports `file.py:function` (relative to `folder`) or `package.module:function`."""
    place, _, name = (part.strip() for part in reference.rpartition(":"))
    if not place or not name.replace(".", "_").isidentifier():
        raise InputError(f"`{reference}` does not name a function.\nWrite `file.py:function` or `module:function`.")
    try:
        with contextlib.redirect_stdout(sys.stderr):
            function = _find(place, name, folder, extra_files)
            function.load()
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"`{place}` cannot be imported: {_cause(error)}\nMend that, and run again.") from None
    return function


def _find(place: str, name: str, folder: Path, extra_files: Sequence[Path]) -> UserFunction:
    if place.lower().endswith(".py"):
        file = (folder / Path(place.replace("\\", "/")).expanduser()).resolve()
        if not file.is_file():
            raise InputError(f"There is no file {file}.\nPaths are relative to the sweep file.")
        root, module, sources = file.parent, None, [file]
    else:
        root, module, sources = folder, place, list(module_files(folder, place))
        if not sources:
            imported = importlib.import_module(place)
            if is_library(origin := getattr(imported, "__file__", None)):
                version = getattr(sys.modules[place.partition(".")[0]], "__version__", "")
                source = Bundle.of(Path(origin).parent, [Path(origin)]).fingerprint if origin else ""
                return _Installed(name, f"{place}:{name}", digest(place, name, str(version), source), place)
            path = Path(str(origin)).resolve()
            root = path.parents[place.count(".") + (path.name == "__init__.py")]
            sources = list(module_files(root, place))
        file = sources[-1]
    bundle = Bundle.of(root, [*extra_files, *(path for source in sources for path in with_siblings(source, root))])
    fingerprint = digest(file.name, name, bundle.fingerprint)
    return _InFile(name, f"{module or file}:{name}", fingerprint, file, root, module, bundle)


def _run_file(name: str, file: Path) -> None:
    spec = importlib.util.spec_from_file_location(name, file)
    assert spec is not None
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    exec(compile(file.read_bytes(), file, "exec"), vars(module))


def _member(module: ModuleType, name: str) -> Callable[..., Any]:
    found = functools.reduce(lambda owner, part: getattr(owner, part, None), name.split("."), module)  # type: ignore[arg-type,return-value]
    if not callable(found):
        functions = [key for key, value in vars(module).items() if callable(value) and not key.startswith("_")]
        where = Path(module.__file__).name if getattr(module, "__file__", None) else module.__name__  # type: ignore[arg-type]
        raise InputError(f"{where} has no function `{name}`.\n{suggest(name, functions)}")
    return found


def _cause(error: BaseException) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not is_library(frame.filename)]
    own = [frame for frame in frames if not frame.filename.startswith("<")]
    where = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{where}"

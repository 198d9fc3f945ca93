"""What identifies an algorithm or a problem, so that stored runs are reused only for the same one."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path

from raytune_meta.usercode.bundle import Bundle
from raytune_meta.usercode.functions import UserFunction
from raytune_meta.util.fingerprint import digest


class Code:
    fingerprint: str  # a hash of whatever decides its results and is not among its `parts`
    key_in_0_1 = ""  # what version 0.1.0 put in run keys, if that differs and could be trusted
    origin = "the code"  # what the fingerprint covers, for messages
    is_built_in = False  # otherwise it runs in a sandbox, with the global generators seeded
    is_external = False  # an algorithm that is given a problem's name, and evaluates that itself
    functions: Sequence[UserFunction] = ()  # to import before a run's clock starts
    files: Bundle | None = None  # what it may read, beyond its functions' source

    @functools.cached_property
    def parts(self) -> Mapping[str, str]:
        """A hash for each of its files (`file:PATH`, `code:NAME`) and for each value in its live objects."""
        of_functions: dict[str, str] = {}
        for name, hashed in (part for function in self.functions for part in function.parts.items()):
            known = of_functions.setdefault(name, hashed)
            of_functions[name] = hashed if known == hashed else digest(known, hashed)  # two functions of one file
        return of_functions | (self.files.parts if self.files else {})

    def state(self) -> dict[str, str]:
        """The parts of its live objects as they are now."""
        return {name: hashed for function in self.functions for name, hashed in function.state().items()}

    def new_files(self) -> list[Path]:
        """Files that have appeared in the folders under `files` since the sweep was read."""
        bundles = [self.files, *(function.files for function in self.functions)]
        return [path for bundle in filter(None, bundles) for path in bundle.new_files()]

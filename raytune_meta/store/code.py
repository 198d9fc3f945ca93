"""`code.json`: the versions of users' code that a folder's runs were made by, and what was seen of each."""

import dataclasses
import json
from dataclasses import dataclass, field


@dataclass
class Version:
    """One state of an algorithm or a problem."""

    fingerprint: str
    key: str  # its part of its runs' keys
    parts: dict[str, str]  # a hash for each file and value that was known before any run
    reads: dict[str, str] = field(default_factory=dict)  # and for each further file that its runs were seen to use
    outputs: list[str] = field(default_factory=list)  # parts that the runs themselves change, which do not count
    caveats: list[str] = field(default_factory=list)
    has_runs: bool = False
    is_retired: bool = False  # its runs are never reused


@dataclass
class CodeRecord:
    versions: list[Version] = field(default_factory=list)  # the latest last
    repeats: dict[str, bool] = field(default_factory=dict)  # by a problem's key, or an algorithm's and a problem's

    @classmethod
    def parse(cls, data: bytes) -> "CodeRecord":
        """Raises ValueError if the data are damaged."""
        try:
            found = json.loads(data)
            return cls([Version(**each) for each in found["versions"]], dict(found["repeats"]))
        except (KeyError, TypeError) as error:
            raise ValueError(error) from None

    def text(self) -> str:
        return json.dumps(dataclasses.asdict(self), indent=1) + "\n"

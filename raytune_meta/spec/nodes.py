"""A sweep's values with the place where each was written, and typed ways to read them."""

import contextlib
import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn

from raytune_meta.errors import InputError, suggest

_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "ρ": "rho", "σ": "sigma", "μ": "mu", "µ": "mu", "ϱ": "rho"}
THOUSANDS = re.compile(r"[1-9]\d{0,2}([, ']\d{3})+")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")


class PlacedError(InputError):
    """An InputError that already says where."""


@dataclass(frozen=True)
class Place:
    source: str
    line: int | None = None  # counted from 1
    line_text: str = field(default="", repr=False)  # one long line may hold thousands of nodes
    key: str = ""  # dotted

    def under(self, key: str | int) -> "Place":
        path = f"{self.key}[{key}]" if isinstance(key, int) else f"{self.key}.{key}".lstrip(".")
        return Place(self.source, self.line, self.line_text, path)

    def error(self, message: str) -> PlacedError:
        heading = ", ".join(filter(None, [self.source, f"line {self.line}" if self.line else "", self.key[:200]]))
        quote = [f"    {self.line} | {self.line_text[:160].rstrip()}"] if self.line_text.strip() else []
        return PlacedError("\n".join([heading, *quote, *(f"  {line[:600]}" for line in message.splitlines())]))


def canonical(name: str) -> str:
    """The spelling under which keys and parameters are compared."""
    lower = name.strip().lower().replace("-", "_").replace(" ", "_")
    return _GREEK.get(lower, lower)


@dataclass
class Node:
    value: Any  # a dict of Nodes, a list of Nodes, or a scalar
    place: Place
    written: str | None = None  # an unquoted scalar as the file spells it

    def fail(self, message: str) -> NoReturn:
        raise self.place.error(message) from None

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        """Gives this node's place to an InputError from code that knows nothing of files."""
        try:
            yield
        except PlacedError:
            raise
        except InputError as error:
            self.fail(str(error))

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.value, dict)

    def says(self, word: str) -> bool:
        return isinstance(self.value, str) and self.value.lower() == word

    @property
    def shown(self) -> str:
        if isinstance(self.value, dict | list):
            return "a mapping" if self.is_mapping else "a list"
        return "nothing" if self.value is None else f"`{self.written or self.value}`"

    def entries(self, example: str) -> dict[str, "Node"]:
        if self.value is None:
            return {}
        if not self.is_mapping:
            self.fail(f"Keys with values belong here, not {self.shown}.\nWrite it like `{example}`.")
        for key, node in self.value.items():
            if node.value is None and re.fullmatch(r"\w+[:=].+", key):
                node.fail(f"`{key}` reads as one word.\nWrite `{re.sub('[:=]', ': ', key, count=1)}`, with the space.")
        return self.value

    def fields(self, known: Collection[str], example: str, synonyms: Mapping[str, str] = {}) -> dict[str, "Node"]:
        """A mapping with known keys, by their canonical spelling. A key with no value counts as absent."""
        found: dict[str, Node] = {}
        for written, node in self.entries(example).items():
            key = synonyms.get(canonical(written), canonical(written))
            if key not in known:
                node.fail(f"`{written}` is not a key here.\n{suggest(canonical(written), [*known, *synonyms])}")
            if key in found:
                node.fail(f"`{written}` repeats `{found[key].place.key}`.\nKeep one of the two.")
            found[key] = node
        return {key: node for key, node in found.items() if node.value is not None}

    def items(self) -> list["Node"]:
        """A list's items; a lone value counts as a list of one."""
        if self.value is None or (isinstance(self.value, list) and not self.value):
            self.fail("This is empty.\nGive at least one value, or remove the key.")
        if self.written and re.fullmatch(r"[^,;]+([,;] [^,;]+)+", self.written) and self.place.key[-1:] != "]":
            listed = "[1, 2, 3]" if "(" in self.written else f"[{self.written.replace(';', ',')}]"
            self.fail(f"A list needs brackets and commas, with each value written out.\nWrite `{listed}`.")
        return self.value if isinstance(self.value, list) else [self]

    def text(self) -> str:
        if self.value is None or isinstance(self.value, dict | list) or callable(self.value):
            self.fail(f"A name belongs here, not {self.shown}.\nPut it in quotes if it holds `{{`, `[`, `:` or `#`.")
        text = (self.written or str(self.value)).strip()
        if not text or not text.isprintable():
            self.fail("This name is empty or holds a control character.\nUse printable text.")
        return text

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            self.fail(f"This must be true or false, not {self.shown}.\nOnly those two words are booleans.")
        return self.value

    def number(self, *, at_least: float = -math.inf, above: float = -math.inf, below: float = math.inf) -> Any:
        value = self.scalar()
        if isinstance(value, str):
            with contextlib.suppress(ValueError):
                value = float(value)  # a quoted number, as JSON tools write them
        if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e308:
            self.fail(f"This must be a finite number, not {self.shown}.\nWrite it like `2.5` or `1e-3`.")
        for is_kept, limit in (
            (value >= at_least, f"at least {at_least:g}"),
            (value > above, f"above {above:g}"),
            (value < below, f"below {below:g}"),
        ):
            if not is_kept:
                self.fail(f"This must be {limit}, and {self.shown} is not.\nChoose a value that is {limit}.")
        return value

    def count(self, *, at_least: int = 1) -> int:
        """A whole number, which may be written as 1000, 1e3 or 1,000."""
        if isinstance(self.value, str) and THOUSANDS.fullmatch(self.value):
            is_item = self.place.key.endswith("]")  # whose commas the parser has judged
            may_be_several = " " in self.value if is_item else "vary" in self.place.key.lower().split(".")
            if may_be_several and re.fullmatch(r"\d+([, ][1-9]\d\d)+", self.written or ""):
                self.fail(f"{self.shown} could be one number or several.\nWrite it like `12500`, or `[100, 200]`.")
            return Node(int(re.sub(r"\D", "", self.value[:40])), self.place).count(at_least=at_least)
        if self.written and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", self.written):
            thousands = self.written.replace(".", "")
            self.fail(f"{self.shown} could be a decimal or could mean {thousands}.\nWrite the count without a point.")
        value = self.number(at_least=at_least, below=2.0**62)
        if value != int(value):
            self.fail(f"This must be a whole number, not {self.shown}.\nRound it.")
        return int(value)

    def scalar(self) -> Any:
        if self.value is None or not isinstance(self.value, bool | int | float | str):
            self.fail(f"One number, name, true or false belongs here, not {self.shown}.\nGive a single value.")
        if self.written and _DECIMAL_COMMA.fullmatch(self.written):
            self.fail(
                f"The comma in {self.shown} is ambiguous: a decimal comma, a thousands mark or two values.\n"
                f"Write decimals with a point (`{self.written.replace(',', '.')}`), and lists as `[1, 2]`."
            )
        return self.value

    def plain(self) -> Any:
        """Without places."""
        if self.is_mapping:
            return {key: node.plain() for key, node in self.value.items()}
        return [node.plain() for node in self.value] if isinstance(self.value, list) else self.value

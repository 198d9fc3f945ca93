"""Fits the answer into a few lines, by shortening first what matters least."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

WIDTH = 79


class Part(NamedTuple):
    """A sentence in ever shorter forms. If the last is "", it may be left out."""

    forms: Sequence[str]
    weight: int  # the lightest is shortened first


def wrap(text: str, width: int = WIDTH) -> list[str]:
    return textwrap.wrap(text, width, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)


def fit(paragraphs: Mapping[str, Sequence[Part]], lines: int) -> list[str]:
    """Each paragraph as "Heading: text.", so that wrapped they take no more lines than this."""
    parts = [(heading, _ever_shorter(part)) for heading, own in paragraphs.items() for part in own]
    form = [0] * len(parts)

    def texts() -> list[str]:
        said = [(heading, part.forms[at]) for (heading, part), at in zip(parts, form, strict=True)]
        joined = {name: " ".join(text for heading, text in said if heading == name and text) for name in paragraphs}
        return [f"{heading}: {_continued(text)}" for heading, text in joined.items() if text]

    def fits() -> bool:
        return sum(map(_height, texts())) <= lines

    lightest_first = sorted(range(len(parts)), key=lambda at: (parts[at][1].weight, -at))
    for at in lightest_first:
        while not fits() and form[at] + 1 < len(parts[at][1].forms):
            form[at] += 1
    for at in reversed(lightest_first):  # a line freed late may have room for what was given up early
        while form[at]:
            form[at] -= 1
            if not fits():
                form[at] += 1
                break
    found = texts()
    while sum(map(_height, found)) > max(lines, len(found)):  # only names of absurd length come to this
        longest = max(range(len(found)), key=lambda at: _height(found[at]))
        found[longest] = found[longest][:-14] + "..."
    return found


def _ever_shorter(part: Part) -> Part:
    """Drops a form that saves nothing, as a count does in place of one short name."""
    forms = [part.forms[0]]
    for form in part.forms[1:]:
        forms += [form] * (len(form) < len(forms[-1]))
    return part._replace(forms=forms)


def _continued(text: str) -> str:
    """Some sentences can open a paragraph or follow another."""
    return text[0].lower() + text[1:] if text.startswith(("It ", "Its ", "Against ")) else text


def _height(text: str) -> int:
    return sum(-(-len(line) // WIDTH) for line in wrap(text))

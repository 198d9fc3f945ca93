"""Shows control characters as escapes, so that a value or a message cannot steer a terminal or break a table."""

import re

_CONTROLS = r"\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069"
_IN_LINES, _IN_A_CELL = re.compile(f"[{_CONTROLS}]"), re.compile(rf"[\n{_CONTROLS}]")


def printable(text: str, *, keep_lines: bool = False) -> str:
    if text.isprintable():
        return text
    return (_IN_LINES if keep_lines else _IN_A_CELL).sub(lambda match: match[0].encode("unicode_escape").decode(), text)

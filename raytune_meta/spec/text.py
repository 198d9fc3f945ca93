"""From a file's bytes to text that YAML accepts, however the editor saved it. Line numbers are kept."""

import codecs
import re
from pathlib import Path

from raytune_meta.errors import InputError, suggest

MAX_BYTES = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {
    **dict.fromkeys("\xa0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\ufeff\u200b\u2060\x1a", ""),
    "\u2212": "-",
}
_CURLY_QUOTED = re.compile(
    r"""(?<![^\s\[{,:])(?:("[^"\n]{0,999}"|'[^'\n]{0,999}')|[“„”]([^“”„"\n]{0,999})[”“]|[‘‚’]([^‘’\n]{0,999})[’‘])"""
    r"(?=[ \t]{0,99}(?:[,\]}:#]|$))",
    re.MULTILINE,
)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        near = [str(other) for other in sorted(path.parent.glob("*.y*ml"))]
        mend = suggest(str(path), near) if near else "Check the path, or write an example with `raytune-meta init`."
        raise InputError(f"{path}: there is no such file.\n{mend}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.\nName a sweep file.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is over the limit of 1 MB for a sweep file.\nWrite long lists as ranges.")
    return tidy(_decode(data, path))


def tidy(text: str) -> str:
    text = re.sub(r"\r{1,2}\n|[\r\x85\u2028\u2029]", "\n", text)
    text = text.translate(str.maketrans(_LOOKALIKES))
    text = re.sub(r"(?m)^(```\w*| *// .*)$", "", text)  # pasted from a chat or a README; JSON with comments
    text = re.sub(r"(?<![^\s\[,:])[–—](?=[\d.])|(?<=\d[eE])–(?=\d)", "-", text)  # a word processor's minus
    text = re.sub(r"(?m)^([ \t]*)[–—•] ", r"\1- ", text)  # and its bullet
    text = re.sub(r"(?m)^[ \t]*\t", lambda indent: indent[0].expandtabs(4), text).replace("\t", " ")
    return _CURLY_QUOTED.sub(_straighten, text)


def _straighten(match: re.Match[str]) -> str:
    if match[1]:
        return match[1]
    return "'" + (match[2] or match[3] or "").replace("'", "''") + "'"


def _decode(data: bytes, path: Path) -> str:
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:  # UTF-16 without its mark
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    for encoding in encodings or ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError(f"{path} is not text in UTF-8, UTF-16 or Windows-1252.\nSave it as UTF-8.")

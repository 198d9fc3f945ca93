"""Writes a table in LaTeX that needs only the booktabs package, whatever its labels hold."""

import re
import unicodedata

from raytune_meta.report.text_table import TextTable

_ROWS_A_PAGE = 40
_LONGEST_LABEL = 500  # TeX cannot measure a cell much wider
_SYMBOLS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*`"},  # options of \\, and ligatures
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
}
_PLAIN = "ßæÆøØœŒłŁıµ°±×·–—‘’“”…"  # which pdfLaTeX reads as they are
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENT_COMMANDS = dict(zip(_ACCENTS, "`'^~=u.\"rHvc", strict=True))
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"


def to_latex(table: TextTable) -> str:
    """Writes the table, cutting a long one into several so that pages can break between them."""
    alignment = "".join("r" if column.numeric else "l" for column in table.columns) or "l"
    head = " & ".join(escape(column.title) for column in table.columns) + r" \\"
    cells = [map(_number if column.numeric else escape, column.cells) for column in table.columns]
    rows = [" & ".join(row) + r" \\" for row in zip(*cells, strict=True)]
    lines = [r"% Needs \usepackage{booktabs}.", r"\begingroup\setlength{\tabcolsep}{4pt}"]
    for start in range(0, max(len(rows), 1), _ROWS_A_PAGE):
        lines += [r"\par\medskip"] if start else []
        lines += [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", head, r"\midrule"]
        lines += [*rows[start : start + _ROWS_A_PAGE], r"\bottomrule", r"\end{tabular}"]
    if table.remarks:
        lines.append(r"\par\smallskip{\footnotesize " + "\n".join(map(escape, table.remarks)) + r"\par}")
    return "\n".join([*lines, r"\endgroup", ""])


def escape(text: str) -> str:
    text = text if len(text) <= _LONGEST_LABEL else text[:_LONGEST_LABEL] + "..."
    escaped = re.sub(r"[^A-Za-z0-9 .,()=-]", lambda match: _character(match[0]), unicodedata.normalize("NFC", text))
    return re.sub("-(?=-)", "-{}", escaped)


def _character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if not character.isprintable():
        return " "
    if character.isascii() or character in _PLAIN:
        return character
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if character.isupper() else name}$"
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENT_COMMANDS:
        return f"\\{_ACCENT_COMMANDS[marks[0]]}{{{base}}}"
    # XeLaTeX and LuaLaTeX take any character; pdfLaTeX would stop, so it gets the code point.
    return rf"{{\ifdefined\Umathchar {character}\else[U+{ord(character):04X}]\fi}}"


def _number(text: str) -> str:
    mantissa, _, exponent = text.replace("inf", r"\infty").partition("e")
    if exponent:
        return rf"${mantissa}{{\times}}10^{{{int(exponent)}}}$"
    return f"${mantissa}$" if mantissa else ""

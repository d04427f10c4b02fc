"""A table of text, with notes, in four formats. Whatever the text is, it stays text."""

import html
import re
from typing import TypeAlias

Rows: TypeAlias = list[list[str]]  # the first is the header

# MathJax looks for $ and \( in the finished page, but never across the edge of an element.
_HTML = {"$": "<span>&#36;</span>", "\\": "<span>&#92;</span>"}
_MARKDOWN = _HTML | {"&": "&amp;", "<": "&lt;", ">": "&gt;"} | {c: "\\" + c for c in "`*_[]|~"}
_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # at the start of a row, [ and * would be read as part of the \\ before them
    "*": "{*}",
    "∞": r"$\infty$",
}


def as_text(rows: Rows, labels: int, notes: list[str]) -> str:
    """Aligned columns, of which the first `labels` are set left, and a line for each note."""
    cells = [[_escape(cell, {}) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    line = "  ".join(f"{{:{'<' if i < labels else '>'}{width}}}" for i, width in enumerate(widths))
    return "\n".join([*(line.format(*row) for row in cells), *notes])


def as_html(rows: Rows, notes: list[str]) -> str:
    """An HTML table, and a line for each note."""

    def line(row: list[str], tag: str) -> str:
        return "".join(f"<{tag}>{_escape(html.escape(cell), _HTML)}</{tag}>" for cell in row)

    body = "".join(f"<tr>{line(row, 'td')}</tr>" for row in rows[1:])
    return (
        '<div class="tex2jax_ignore mathjax_ignore"><table style="white-space: nowrap">'
        f"<thead><tr>{line(rows[0], 'th')}</tr></thead><tbody>{body}</tbody></table>"
        f"{line(notes, 'div')}</div>"
    )


def as_markdown(rows: Rows, labels: int, notes: list[str]) -> str:
    """A pipe table whose first `labels` columns are set left, and a paragraph for each note."""
    cells = [[_escape(cell, _MARKDOWN) for cell in row] for row in rows]
    cells.insert(1, [":--"] * labels + ["--:"] * (len(rows[0]) - labels))
    table = "\n".join(f"| {' | '.join(row)} |" for row in cells)
    return "\n\n".join([table, *(_escape(note, _MARKDOWN) for note in notes)]) + "\n"


def as_latex(rows: Rows, labels: int, notes: list[str]) -> str:
    """A tabular that needs no package, and a paragraph for each note."""

    def text(cell: str) -> str:
        return re.sub("-(?=-)", "-{}", _escape(cell, _LATEX))  # -- would become a dash

    def line(row: list[str]) -> str:
        numbers = [re.sub("^-", "$-$", text(cell)) for cell in row[labels:]]
        return " & ".join([*map(text, row[:labels]), *numbers]) + r" \\"

    start = rf"\begin{{tabular}}{{{'l' * labels}{'r' * (len(rows[0]) - labels)}}}"
    head, *body = map(line, rows)
    table = "\n".join([start, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"])
    return "\n\n".join([table, *map(text, notes)]) + "\n"


def _escape(text: str, codes: dict[str, str]) -> str:
    return " ".join(text.split()).translate(str.maketrans(codes))

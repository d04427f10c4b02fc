"""Keep what a student wrote or printed as text, in feedback pages and nbgrader's marking form."""

import re

from nbformat import NotebookNode, from_dict
from nbgrader import utils

BASE64 = re.compile(r"[A-Za-z0-9+/=\s]*")
CODE_OR_MATHS = re.compile(r"(`+[^`]+`+|\$+[^$]+\$+)")
# What opens a tag, a link or a link's definition. Pasted pictures are allowed.
ACTIVE = re.compile(r"<(?=[A-Za-z/!?])|\](?=\((?!attachment:)|:)")


def make_inert(cell: NotebookNode) -> None:
    """Leave no HTML, script or link in a cell or its outputs."""
    if cell.cell_type != "code" and not utils.is_locked(cell):
        cell.cell_type, cell.source = "markdown", _as_text(cell.source)
        for name, data in cell.get("attachments", {}).items():
            cell.attachments[name] = _pictures(data)
    for output in cell.get("outputs", []):
        if "data" in output:
            text = output.data.get("text/plain", "(An output that is not text was left out.)")
            output.data = from_dict({"text/plain": str(text), **_pictures(output.data)})
            output.metadata = from_dict({})


def _as_text(markdown: str) -> str:
    # An entity would show as typed in code and maths, where a space does no harm. Either is safe
    # if the renderer disagrees about where those begin.
    pieces = CODE_OR_MATHS.split(markdown)
    pieces[1::2] = [ACTIVE.sub(r"\g<0> ", piece) for piece in pieces[1::2]]
    pieces[::2] = [
        ACTIVE.sub(lambda found: "&lt;" if found[0] == "<" else "]\\", piece)
        for piece in pieces[::2]
    ]
    return "".join(pieces)


def _pictures(data: NotebookNode) -> dict[str, str]:
    kinds = [kind for kind in ("image/png", "image/jpeg") if isinstance(data.get(kind), str)]
    return {kind: data[kind] for kind in kinds if BASE64.fullmatch(data[kind])}

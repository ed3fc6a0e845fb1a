"""Paragraphs and tables as HTML, which is how our objects show themselves in a notebook."""

from collections.abc import Sequence
from html import escape

# A notebook typesets what stands between two $ signs, except inside these classes.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"
_AS_WRITTEN = "text-align: left; white-space: pre-wrap; overflow-wrap: break-word"


def as_html(*blocks: str | Sequence[Sequence[str]]) -> str:
    """Each block is a paragraph, or a table's rows with the headings first. All text stays text.

    Empty blocks are left out.
    """
    parts = (_tag("p", b) if isinstance(b, str) else _table(b) for b in blocks if b)
    return f'<div class="{_NO_MATHS}">{"".join(parts)}</div>'


def _table(rows: Sequence[Sequence[str]]) -> str:
    body = "".join(_row("td", row) for row in rows[1:])
    return f"<table><thead>{_row('th', rows[0])}</thead><tbody>{body}</tbody></table>"


def _row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(_tag(tag, cell) for cell in cells)}</tr>"


def _tag(tag: str, text: str) -> str:
    style = _AS_WRITTEN if tag == "p" else f"{_AS_WRITTEN}; max-width: 30em"
    return f'<{tag} style="{style}">{escape(text)}</{tag}>'

"""GitHub's Markdown, in which what a user wrote stays text."""

import re
from collections.abc import Iterable, Sequence


def printable(text: str) -> str:
    """The text on one line, with control characters and lone surrogates spelled out."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def code(text: str) -> str:
    """A code span. Unlike backslashes, it also stops links, mentions and emoji."""
    text = printable(text) or " "
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    space = " " * ("`" in text)
    return f"{fence}{space}{text}{space}{fence}"


def table(rows: Iterable[Sequence[str]]) -> str:
    """A table whose first row is the header. The cells are Markdown, each on one line."""
    header, *body = ([cell.replace("|", r"\|") for cell in row] for row in rows)
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *body))


def section(heading: str, items: Iterable[str]) -> str:
    """A list under a heading; nothing if it is empty."""
    listed = "\n".join(f"- {item}" for item in items)
    return listed and f"### {heading}\n\n{listed}"


def folded(summary: str, body: str) -> str:
    """A part that the reader opens with a click. The summary is not escaped."""
    return f"<details>\n<summary>{summary}</summary>\n\n{body}\n\n</details>"


def changes_section(*changes: dict[str, tuple[str, str]]) -> str:
    """The settings and versions that differ."""
    listed = (item for part in changes for item in part.items())
    items = (f"{code(key)}: {code(old)} to {code(new)}" for key, (old, new) in listed)
    return section("Settings and versions that differ", items)


def document(*paragraphs: str) -> str:
    """The paragraphs that are not empty."""
    return "\n\n".join(filter(None, paragraphs)) + "\n"

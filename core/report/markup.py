"""HTML in which text is escaped unless it was built here."""

from __future__ import annotations

import html
from collections.abc import Iterable


class Html(str):
    """Markup that is safe as it stands."""


def join(parts: Iterable[str]) -> Html:
    return Html("".join(part if isinstance(part, Html) else html.escape(part) for part in parts))


def tag(name: str, *content: str, **attributes: str) -> Html:
    """An element. Write `class_` for the attribute `class`."""
    listed = "".join(
        f' {key.rstrip("_")}="{html.escape(value)}"' for key, value in attributes.items() if value
    )
    closing = "" if name == "img" else f"</{name}>"
    return Html(f"<{name}{listed}>{join(content)}{closing}" + "\n" * (name in ("tr", "section", "li")))


def table(head: Iterable[Html], rows: Iterable[Iterable[Html]], class_: str = "") -> Html:
    """From cells that are `th` or `td` already."""
    body = tag("tbody", *(tag("tr", *cells) for cells in rows))
    return tag("div", tag("table", tag("thead", tag("tr", *head)), body, class_=class_), class_="scroll")


def section(title: str, *content: str, class_: str = "") -> Html:
    return tag("section", tag("h2", title), *content, class_=class_)

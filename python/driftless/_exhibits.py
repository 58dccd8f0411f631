"""The tables and figures of a report, and how a notebook shows them."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Iterable, Sequence


def html_table(columns: Sequence[str], rows: Iterable[Sequence[str]], caption: str = "") -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        texts = (f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells)
        return "<tr>" + "".join(texts) + "</tr>"

    head = f"<caption>{escape(caption)}</caption>" if caption else ""
    body = "".join(line("td", row) for row in rows)
    return f"<table>{head}<thead>{line('th', columns)}</thead><tbody>{body}</tbody></table>"


def text_table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


@dataclass(frozen=True, repr=False)
class Table:
    """`rows` are as printed. `csv`, with all digits, and `latex` are the texts of its files."""

    caption: str
    columns: list[str]
    rows: list[list[str]]
    csv: str
    latex: str

    def __repr__(self) -> str:
        return self.caption + "\n" + text_table([self.columns, *self.rows])

    def _repr_html_(self) -> str:
        return html_table(self.columns, self.rows, self.caption)


@dataclass(frozen=True)
class Figure:
    """`svg` and `pdf` are the contents of its files."""

    caption: str
    svg: str = field(repr=False)
    pdf: bytes = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_html_(self) -> str:
        caption = f"<figcaption>{escape(self.caption)}</figcaption>"
        return f'<figure style="max-width:540px">{self.svg}{caption}</figure>'


class Exhibits:
    """The tables and figures of a report, by the stems of their files."""

    #: A notebook gets no more figures than this at once.
    _MOST_SHOWN = 12

    def __init__(self, folder: Path | None = None) -> None:
        self.tables: dict[str, Table] = {}
        self.figures: dict[str, Figure] = {}
        if folder is None or not (folder / "report-contents.json").exists():
            return
        root = folder

        def content(name: str) -> bytes:
            return (root / name).read_bytes() if (root / name).exists() else b""

        contents = json.loads(content("report-contents.json"))
        for entry in contents["tables"] + contents["figures"]:
            name = entry["name"]
            caption = ". ".join(filter(None, (entry["title"], entry["caption"])))
            if "rows" in entry:
                csv, latex = (content(f"tables/{name}.{end}").decode() for end in ("csv", "tex"))
                self.tables[name] = Table(caption, entry["columns"], entry["rows"], csv, latex)
            elif svg := content(f"plots/{name}.svg").decode():
                self.figures[name] = Figure(caption, svg, content(f"plots/{name}.pdf"))

    def html(self, with_tables: bool) -> str:
        parts = [table._repr_html_() for table in self.tables.values() if with_tables]
        parts += [figure._repr_html_() for figure in self.figures.values()][: self._MOST_SHOWN]
        if len(self.figures) > self._MOST_SHOWN:
            parts.append(f"<p>All {len(self.figures)} figures are in <code>.figures</code>.</p>")
        return "".join(parts)

"""Reading an HTML report as a person would, without a browser."""

import json
from html.parser import HTMLParser
from pathlib import Path


class Report(HTMLParser):
    """text: all that is shown. tiles: label to value. tables: rows of cells. charts: as drawn."""

    def __init__(self, html):
        super().__init__()
        self.text, self.tiles, self.tables, self.charts = "", {}, [], []
        self._tag, self._attributes, self._label = None, {}, ""
        self.feed(html.read_text(encoding="utf-8") if isinstance(html, Path) else html)

    def handle_starttag(self, tag, attributes):
        self._tag, self._attributes = tag, dict(attributes)
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("td", "th"):
            self.tables[-1][-1].append("")

    def handle_endtag(self, tag):
        self._tag = None

    def handle_data(self, data):
        if self._attributes.get("type") == "application/json" and self._tag == "script":
            self.charts.append(json.loads(data))
        if self._tag in ("script", "style", None):
            return
        words = " ".join(data.split())
        self.text += f"{words} " if words else ""
        if self._tag in ("td", "th"):
            self.tables[-1][-1][-1] = words
        elif self._tag == "dt":
            self._label = words
        elif self._attributes.get("class") == "value":
            self.tiles[self._label] = words

    def rows(self, *columns):
        """Of the first table that has these columns, as dictionaries."""
        for table in self.tables:
            for at, header in enumerate(table[:2]):
                if set(columns) <= set(header):
                    return [dict(zip(header, row, strict=True)) for row in table[at + 1 :]]
        raise AssertionError(f"no table has the columns {columns}")

    def traces(self, name):
        return [trace for chart in self.charts for trace in chart["data"] if trace["name"] == name]

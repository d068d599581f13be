"""Reads a report back as a browser would parse it."""

import base64
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.rows, self.links, self.pictures = set(), [], [], [], {}
        self.drawings, self._in_cell = {}, False
        self.feed(Path(path).read_text(encoding="utf-8"))
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.add(tag)
        self.links += [attributes[key] for key in ("src", "href") if key in attributes]
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True
        elif tag == "img":
            svg = ElementTree.fromstring(base64.b64decode(attributes["src"].partition(",")[2]))
            self.drawings[attributes["alt"]] = svg
            self.pictures[attributes["alt"]] = [
                "".join(text.itertext()) for text in svg.findall(".//{*}text")
            ]

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, text):
        self.texts.append(text)
        if self._in_cell:
            self.rows[-1][-1] += text

    def row(self, first_cell):
        return next(row[1:] for row in self.rows if row[0] == first_cell)

    @property
    def command(self):
        return next(text for text in self.texts if text.startswith("qgis_process run"))

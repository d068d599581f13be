"""Writes Qt Linguist files: `translations.py FOLDER [LOCALE...]` updates those there and starts the named ones.

Qt's own extractor would miss most texts, because parameters declare them long before `tr` sees them.
"""

import ast
import sys
from pathlib import Path
from xml.etree import ElementTree

from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from pipeplan.algorithms.models import TITLES
from pipeplan.algorithms.outputs import Sink
from pipeplan.algorithms.provider import algorithm_classes

ROOT = Path(__file__).resolve().parents[1]


class Listener(QTranslator):
    def __init__(self) -> None:
        super().__init__()
        self.heard: list[str] = []

    def isEmpty(self) -> bool:
        return False

    def translate(self, context, text, *_):
        if context == "Pipeplan":
            self.heard.append(text)
        return text


def texts() -> list[str]:
    application, listener = QCoreApplication([]), Listener()
    application.installTranslator(listener)
    for kind in algorithm_classes():
        algorithm = kind()
        algorithm.group()
        algorithm.displayName()
        algorithm.shortHelpString()
        algorithm.tags()
        algorithm.initAlgorithm()
        schemas = [output.schema for output in kind.outputs if isinstance(output, Sink)]
        listener.heard += [field.label for schema in schemas for field in schema.fields]
    application.removeTranslator(listener)
    sources = [path for folder in ("algorithms", "ui") for path in sorted((ROOT / folder).rglob("*.py"))]
    literals = [
        node.args[0].value
        for path in sources
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") == "tr"
        and isinstance(node.args[0], ast.Constant)
    ]
    return list(dict.fromkeys([*listener.heard, *literals, *TITLES.values()]))


def update(path: Path, wanted: list[str]) -> None:
    earlier = ElementTree.parse(path).iter("message") if path.exists() else ()
    known = {message.findtext("source"): message for message in earlier}
    root = ElementTree.Element("TS", version="2.1", language=path.stem.partition("_")[2])
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = "Pipeplan"
    for text in wanted:
        if text not in known:
            known[text] = ElementTree.Element("message")
            ElementTree.SubElement(known[text], "source").text = text
            ElementTree.SubElement(known[text], "translation", type="unfinished")
    for text in known.keys() - set(wanted):  # kept, since a reworded text is quick to translate from it
        known[text].find("translation").set("type", "vanished")
    context.extend(known.values())
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
    print(f"{path}: {len(wanted)} texts")


if __name__ == "__main__":
    folder, wanted = Path(sys.argv[1]), texts()
    folder.mkdir(parents=True, exist_ok=True)
    paths = {*folder.glob("pipeplan_*.ts"), *(folder / f"pipeplan_{locale}.ts" for locale in sys.argv[2:])}
    for path in sorted(paths):
        update(path, wanted)
    if not paths:
        sys.exit("Name a language to start, as in: make translations LOCALE=de")

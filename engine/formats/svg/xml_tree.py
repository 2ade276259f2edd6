"""Parse an SVG file into a tree, within the size limits, loading nothing from outside it."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from ... import limits
from ...errors import SwatchworkError

SVG_SPACE = "http://www.w3.org/2000/svg"
PATH_BYTES_PER_NODE = 100  # A long path counts as many nodes, so clones of it are limited too.


@dataclass(eq=False)
class Node:
    tag: str
    """Without its namespace if that is SVG's."""
    attributes: dict[str, str]
    """By local name."""
    parent: "Node | None"
    children: list["Node"] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def walk(self) -> Iterator["Node"]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += reversed(node.children)


class Tree:
    def __init__(self, path: Path) -> None:
        self.name = path.name
        self.warnings: list[str] = []
        self.root = self._parse(self._text(path))
        if self.root.tag != "svg":
            raise SwatchworkError(f"{self.name} is not an SVG drawing.")
        self.ids: dict[str, Node] = {}
        for node in self.root.walk():
            self.ids.setdefault(node.attributes.get("id", ""), node)
        self.loops: set[Node] = set()
        """Clones that lead back to themselves."""
        self._weigh(self.root, {}, [])

    def linked(self, reference: str) -> Node | None:
        """Return the node that "#id" or "url(#id)" names."""
        found = re.match(r"\s*(?:url\(\s*['\"]?)?#([^'\")\s]+)", reference)
        return self.ids.get(found[1]) if found else None

    def too_large(self, what: str) -> SwatchworkError:
        return SwatchworkError(f"{self.name} is too large for a swatch: {what}. Use a small part of the drawing.")

    def _text(self, path: Path) -> str:
        try:
            with path.open("rb") as file:
                zipped = file.read(2) == b"\x1f\x8b"
                file.seek(0)
                data = (gzip.GzipFile(fileobj=file) if zipped else file).read(limits.SVG_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise SwatchworkError(f"Cannot read {self.name}: {error}.") from error
        if len(data) > limits.SVG_BYTES:
            raise self.too_large(f"over {limits.SVG_BYTES >> 20} MB of text")
        marks = {
            codecs.BOM_UTF32_LE: "utf-32",
            codecs.BOM_UTF32_BE: "utf-32",
            codecs.BOM_UTF16_LE: "utf-16",
            codecs.BOM_UTF16_BE: "utf-16",
        }
        marks |= {b"<\0": "utf-16-le", b"\0<": "utf-16-be", codecs.BOM_UTF8: "utf-8-sig"}
        declared = re.match(rb"\s*<\?xml[^>]*encoding=['\"]((?!utf-?(?:16|32))[\w.-]+)", data, re.IGNORECASE)
        encoding = next(
            (name for mark, name in marks.items() if data.startswith(mark)),
            declared[1].decode() if declared else "utf-8",
        )
        try:
            # Only names and labels can hold other than ASCII, so a wrong guess cannot move a shape.
            return data.decode(encoding, "replace").lstrip().rstrip("\0\x1a")
        except (LookupError, UnicodeError) as error:
            raise SwatchworkError(f"{self.name} declares the unknown encoding {encoding!r}.") from error

    def _parse(self, text: str) -> Node:
        parser = expat.ParserCreate("utf-8", " ")
        parser.buffer_text = True
        open_nodes, entities, count = [Node("", {}, None)], {}, 0

        def start(name: str, attributes: dict[str, str]) -> None:
            nonlocal count
            count += 1
            if count > limits.SVG_NODES:
                raise self.too_large(f"over {limits.SVG_NODES:,} nodes")
            if len(open_nodes) > limits.SVG_NESTING:
                raise self.too_large(f"groups nested over {limits.SVG_NESTING} deep")
            own = {
                key.rpartition(" ")[2]: value
                for key, value in attributes.items()
                if key.endswith((" href", " groupmode"))
            }
            node = Node(
                name.removeprefix(SVG_SPACE + " "), own | attributes, open_nodes[-1] if len(open_nodes) > 1 else None
            )
            open_nodes[-1].children.append(node)
            open_nodes.append(node)

        def declare(name: str, _parameter: int, value: str | None, *_: object) -> None:
            entities[name] = value or ""
            if value is None:
                self.warnings.append("An entity in another file was not loaded.")

        parser.StartElementHandler = start
        parser.EndElementHandler = lambda _: open_nodes.pop()
        parser.CharacterDataHandler = lambda data: (
            open_nodes[-1].text.append(data) if open_nodes[-1].tag == "style" else None
        )
        parser.EntityDeclHandler = declare
        parser.EndDoctypeDeclHandler = lambda: self._check_entities(text, entities)
        try:
            parser.Parse(text.encode(), True)
        except expat.ExpatError as error:
            raise SwatchworkError(f"{self.name} is not a readable SVG file: {error}.") from error
        return open_nodes[0].children[0]

    def _check_entities(self, text: str, entities: dict[str, str]) -> None:
        sizes: dict[str, int] = {}

        def expanded(value: str, depth: int) -> int:
            total = len(value)
            for reference in re.finditer(r"&([^#;&\s]+);", value):
                if (name := reference[1]) in entities and name not in sizes:
                    sizes[name] = (
                        expanded(entities[name], depth + 1) if depth < limits.SVG_NESTING else limits.SVG_BYTES
                    )
                total += sizes.get(name, 0)
                if total > limits.SVG_BYTES:
                    raise self.too_large(f"its entities expand to over {limits.SVG_BYTES >> 20} MB")
            return total

        if entities:
            expanded(text, 0)

    def _weigh(self, node: Node, known: dict[Node, tuple[int, int]], trail: list[Node]) -> tuple[int, int]:
        """Return a node's count and depth with its clones expanded, without expanding them."""
        if node not in known:
            inner = list(node.children) if len(trail) <= limits.SVG_NESTING else []
            if node.tag == "use" and (target := self.linked(node.attributes.get("href", ""))):
                if target is node or target in trail:
                    self.loops.add(node)
                elif len(trail) <= limits.SVG_NESTING:
                    inner.append(target)
            below = [self._weigh(child, known, [*trail, node]) for child in inner]
            own = 1 + len(node.attributes.get("d") or node.attributes.get("points", "")) // PATH_BYTES_PER_NODE
            known[node] = (own + sum(count for count, _ in below), 1 + max((depth for _, depth in below), default=0))
            if known[node][0] > limits.SVG_NODES:
                raise self.too_large(f"over {limits.SVG_NODES:,} nodes once its clones are drawn")
            if known[node][1] > limits.SVG_NESTING:
                raise self.too_large(f"clones nested over {limits.SVG_NESTING} deep")
        return known[node]

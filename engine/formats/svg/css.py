"""The CSS cascade for SVG's painting properties."""

import re
from collections import defaultdict
from collections.abc import Callable

from .xml_tree import Node, Tree

INHERITED = {
    "color": "black",
    "fill": "black",
    "fill-opacity": "1",
    "fill-rule": "nonzero",
    "font-size": "12",
    "marker": "none",
    "marker-end": "none",
    "marker-mid": "none",
    "marker-start": "none",
    "paint-order": "normal",
    "stroke": "none",
    "stroke-dasharray": "none",
    "stroke-linecap": "butt",
    "stroke-linejoin": "miter",
    "stroke-miterlimit": "4",
    "stroke-opacity": "1",
    "stroke-width": "1",
    "visibility": "visible",
}
OWN = {
    "clip-path",
    "display",
    "filter",
    "mask",
    "mix-blend-mode",
    "opacity",
    "overflow",
    "stop-color",
    "transform",
    "transform-origin",
    "vector-effect",
}
_PART = re.compile(r"\*|([#.]?)([\w-]+)|\[\s*([\w-]+)\s*(?:=\s*['\"]?([^'\"\]]*)['\"]?\s*)?\]")
Style = dict[str, str]


class StyleSheet:
    def __init__(self, tree: Tree, warn: Callable[[str], None]) -> None:
        # Rules are filed under the last thing that they name, so each node tries only a few.
        self._rules: dict[str, list[tuple[tuple[int, ...], list[str], Style]]] = defaultdict(list)
        sheets = (
            node
            for node in tree.root.walk()
            if node.tag == "style" and node.attributes.get("type", "text/css") in ("text/css", "")
        )
        text = _uncommented("".join("".join(node.text) for node in sheets))
        if "@import" in text:
            warn("A style sheet in another file was not loaded.")
        if "@media" in text:
            warn("CSS @media rules were skipped.")
        text = re.sub(r"@[^{};]*;|@[^{};]*\{(?:[^{}]*+\{[^{}]*+\})*+[^{}]*+\}", "", text)
        for order, rule in enumerate(text.split("}")):
            selectors, _, body = rule.partition("{")
            for selector in filter(str.strip, selectors.split(",")):
                steps = re.findall(r">|(?:\[[^\]]*\]|[^\s>\[])+", selector)
                if not steps or steps[-1] == ">" or any(step != ">" and _PART.sub("", step) for step in steps):
                    warn("Some CSS selectors were not understood and were skipped.")
                    continue
                kinds = [
                    part[1] if part[2] else "." for step in steps for part in _PART.finditer(step) if part[0] != "*"
                ]
                key = next((part[0] for part in _PART.finditer(steps[-1]) if part[2]), "*")
                self._rules[key].append(
                    ((kinds.count("#"), kinds.count("."), kinds.count(""), order), steps, _declarations(body))
                )

    def own(self, node: Node) -> Style:
        """Return the properties set on a node itself, by attributes, rules and its style."""
        keys = [
            "*",
            node.tag,
            "#" + node.attributes.get("id", ""),
            *("." + name for name in node.attributes.get("class", "").split()),
        ]
        rules = sorted(
            (rule for key in keys for rule in self._rules.get(key, ()) if _matches(node, rule[1])),
            key=lambda rule: rule[0],
        )
        layers = [
            node.attributes,
            *(rule[2] for rule in rules),
            _declarations(_uncommented(node.attributes.get("style", ""))),
        ]
        pairs = [(name, value) for layer in layers for name, value in layer.items() if name in INHERITED or name in OWN]
        pairs.sort(key=lambda pair: "!important" in pair[1])
        return {
            name: value.replace("!important", "").strip()
            for name, value in pairs
            if value.strip() not in ("inherit", "")
        }


def _uncommented(css: str) -> str:
    return re.sub(r"/\*.*?(?:\*/|\Z)", "", css, flags=re.DOTALL)


def _declarations(body: str) -> Style:
    return {name.strip().lower(): value for name, _, value in (item.partition(":") for item in body.split(";"))}


def _matches(node: Node | None, steps: list[str]) -> bool:
    """Match a selector from its last step up through the ancestors, all possibilities at once."""
    candidates, anywhere = [node] if node else [], False
    for step in reversed(steps):
        if step == ">":
            anywhere = False
            continue
        while anywhere and candidates and candidates[-1].parent:
            candidates.append(candidates[-1].parent)
        matched = [one for one in candidates if all(_has(one, part) for part in _PART.finditer(step))]
        if not matched:
            return False
        candidates, anywhere = [one.parent for one in matched if one.parent], True
    return True


def _has(node: Node, part: re.Match[str]) -> bool:
    kind, name, attribute, value = part.groups()
    if attribute:
        return attribute in node.attributes and value in (None, node.attributes[attribute])
    if kind == ".":
        return name in node.attributes.get("class", "").split()
    return name is None or name == (node.attributes.get("id") if kind == "#" else node.tag)

"""The CSS cascade for SVG's painting properties."""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import accumulate

from . import colours
from .xml_tree import Node, Tree

INHERITED = {
    "clip-rule": "nonzero",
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
    "stroke-dashoffset": "0",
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
    "stop-opacity",
    "transform",
    "transform-origin",
    "vector-effect",
}
COLOURED = ("color", "fill", "stroke", "stop-color")
MOST_VARIABLES = 32  # In one value, so that a loop of them ends.
_PART = re.compile(r"\*|([#.]?)([\w-]+)|\[\s*([\w-]+)\s*(?:=\s*['\"]?([^'\"\]]*)['\"]?\s*)?\]")
Style = dict[str, str]
Declarations = list[tuple[str, str]]


class StyleSheet:
    def __init__(self, tree: Tree, warn: Callable[[str], None]) -> None:
        # Rules are filed under the last thing that they name, so each node tries only a few.
        self._rules: dict[str, list[tuple[tuple[int, ...], list[str], Declarations]]] = defaultdict(list)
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
            for selector in filter(str.strip, selectors.replace(":root", "svg").split(",")):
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

    def inherited(self, node: Node | None) -> Style:
        """Return what a node's children inherit where they stand in the file."""
        if node is None:
            return INHERITED
        outer = self.inherited(node.parent)
        return passed_on(outer, self.own(node, outer))

    def own(self, node: Node, outer: Style) -> Style:
        """Return the properties set on a node itself, by attributes, rules and its style. `outer` has variables."""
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
        pairs = [*node.attributes.items(), *(pair for rule in rules for pair in rule[2])]
        pairs += _declarations(_uncommented(node.attributes.get("style", "")))
        pairs = [(name, value) for name, value in pairs if name in INHERITED or name in OWN or name.startswith("--")]
        pairs.sort(key=lambda pair: "!important" in pair[1])
        pairs = [(name, value.replace("!important", "").strip()) for name, value in pairs]
        variables, style = outer | dict(pairs), Style()
        for name, value in pairs:
            value = _substituted(value, variables)
            # Editors write a plain colour first, for those who cannot read the next.
            fallen_back = name in COLOURED and name in style and not _is_paint(value)
            if value not in ("inherit", "") and not fallen_back:
                style[name] = value
        return style


def passed_on(outer: Style, own: Style) -> Style:
    return outer | {name: value for name, value in own.items() if name not in OWN}


def _is_paint(text: str) -> bool:
    return text.lower().startswith(("url", "currentcolor")) or colours.parse(text) is not None


def _substituted(value: str, variables: Style) -> str:
    for _ in range(MOST_VARIABLES):
        if len(value) > 1000 or not (found := re.search(r"var\(\s*(--[\w-]+)\s*,?", value)):
            break
        depths = accumulate((sign == "(") - (sign == ")") for sign in value[found.end() :])
        end = found.end() + next((at for at, depth in enumerate(depths) if depth < 0), len(value))
        value = value[: found.start()] + variables.get(found[1], value[found.end() : end].strip()) + value[end + 1 :]
    return value


def _uncommented(css: str) -> str:
    return re.sub(r"/\*.*?(?:\*/|\Z)", "", css, flags=re.DOTALL)


def _declarations(body: str) -> Declarations:
    items = (item.strip().partition(":") for item in body.split(";"))
    return [(name.strip() if name.startswith("--") else name.strip().lower(), value) for name, _, value in items]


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

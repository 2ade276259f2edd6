"""Read ranking files and summarise them (Kolář 2016, section 8.5)."""

import csv
import io
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import stats

from .. import files
from ..errors import SwatchworkError

Rankings = dict[str, dict[str, dict[str, float]]]
"""Texture, then participant, then method, to rank. 1 is best."""


@dataclass(frozen=True)
class Summary:
    participants: int
    mean_ranks: dict[str, float]
    """Best first."""
    kendalls_w: float
    wilcoxon: dict[tuple[str, str], float]
    """Two-sided p for each pair of methods, not corrected for their number."""


def read_rankings(paths: Sequence[files.PathLike]) -> Rankings:
    """Merge CSV files laid out as the study's: a row of textures, a row of methods, a row for each participant."""
    rankings: Rankings = defaultdict(dict)
    for number, path in enumerate(map(files.existing, paths)):
        rows = _untitled(_rows(path.read_bytes(), path.name))
        if len(rows) < 3 or len(rows[0][1]) < 2 or not rows[0][1][1]:
            raise SwatchworkError(
                f"{path.name} needs a row of texture names, a row of method names, "
                "and a row of ranks for each participant."
            )
        textures, methods = rows[0][1], [name.removeprefix("'") for name in rows[1][1]]
        names = [
            next(name for name in textures[column:0:-1] if name).removeprefix("'") for column in range(1, len(methods))
        ]
        remarks = {column for column in range(1, len(methods)) if _is_remarks(rows[2:], column)}
        for line, row in rows[2:]:
            row[:] = ["" if column in remarks else cell for column, cell in enumerate(row)]
            if any(row[len(methods) :]):
                raise SwatchworkError(f"{path.name}, line {line}: there are more ranks than methods.")
            for texture, method, cell in zip(names, methods[1:], row[1:], strict=False):
                if cell:
                    rankings[texture].setdefault(f"{number}:{line}", {})[method] = _rank(
                        cell, f"{path.name}, line {line}"
                    )
    if not rankings:
        raise SwatchworkError("The files hold no ranks.")
    for texture, people in rankings.items():
        if len({frozenset(ranks) for ranks in people.values()}) > 1:
            raise SwatchworkError(f"Not everyone ranked the same methods for {texture!r}.")
    return dict(rankings)


def summarise(people: dict[str, dict[str, float]]) -> Summary:
    methods = list(next(iter(people.values())))
    table = np.array([[ranks[method] for method in methods] for ranks in people.values()])
    means = table.mean(axis=0)
    order = np.argsort(means, kind="stable")
    tests = {(methods[a], methods[b]): _wilcoxon(table[:, a] - table[:, b]) for a, b in combinations(order, 2)}
    return Summary(len(table), {methods[index]: float(means[index]) for index in order}, kendalls_w(table), tests)


def overall(rankings: Rankings) -> Summary | None:
    """Summarise each participant's mean rank over the textures, if all have the same methods."""
    totals: dict[str, list[dict[str, float]]] = defaultdict(list)
    for people in rankings.values():
        for person, ranks in people.items():
            totals[person].append(ranks)
    if len({frozenset(ranks) for own in totals.values() for ranks in own}) > 1:
        return None
    return summarise(
        {
            person: {method: float(np.mean([ranks[method] for ranks in own])) for method in own[0]}
            for person, own in totals.items()
        }
    )


def kendalls_w(table: np.ndarray) -> float:
    """Return the concordance of (participants, methods) scores, corrected for ties."""
    ranks = stats.rankdata(table, axis=1)
    spread = ranks.var(axis=1).mean()
    return float(ranks.mean(axis=0).var() / spread) if spread else 0.0


def _wilcoxon(differences: np.ndarray) -> float:
    differences = np.round(differences, 9)
    return float(stats.wilcoxon(differences).pvalue) if differences.any() else 1.0


def _rank(cell: str, where: str) -> float:
    try:
        rank = float(cell.replace(",", "."))
    except ValueError:
        rank = np.nan
    if not 1 <= rank < 1000:
        raise SwatchworkError(f"{where}: {cell[:30]!r} is not a rank.")
    return rank


def _is_remarks(rows: list[tuple[int, list[str]]], column: int) -> bool:
    return not any(cell[:1].isdigit() for _, row in rows for cell in row[column : column + 1])


def _untitled(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """Drop the lines above the header: those that begin with words, and have no ranks two lines below."""
    while len(rows) > 3 and rows[0][1][0] and not any(cell[:1].isdigit() for cell in rows[2][1][1:]):
        rows = rows[1:]
    return rows


def _rows(data: bytes, name: str) -> list[tuple[int, list[str]]]:
    """Return numbered rows that are not blank, however a spreadsheet saved them."""
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig").rstrip("\x1a")
    except UnicodeDecodeError as error:
        raise SwatchworkError(f"{name} is not UTF-8 or UTF-16 text. Save it as CSV UTF-8.") from error
    try:
        readings = [
            list(csv.reader(io.StringIO(text, newline=None), delimiter=mark, skipinitialspace=True)) for mark in ",;\t|"
        ]
    except csv.Error as error:
        raise SwatchworkError(f"{name} is not a CSV file: {error}.") from error
    rows = max(readings, key=lambda rows: sum(map(len, rows)))
    return [
        (line, [cell.strip() for cell in row])
        for line, row in enumerate(rows, 1)
        if any(map(str.strip, row)) and not row[0].startswith("sep=")
    ]

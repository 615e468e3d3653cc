"""What a manuscript asks for with the commands of yieldlab.sty, and the LaTeX that answers it."""

import math
import re
import sys
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property
from typing import NamedTuple, TypeVar

from yieldlab.display.rendering import render
from yieldlab.display.text import latex, number
from yieldlab.paper.exhibits import build_table, exhibits_of, figure_path, private_figure_path
from yieldlab.paper.results import Results
from yieldlab.studies.project import Project
from yieldlab.support.cells import KEY, Cell
from yieldlab.support.errors import InputError, unknown

ANSWERS = "yieldlab-results.tex"
_MOST_DECIMALS = 15
_MOST_ERRORS = 10

Known = TypeVar("Known")


class Request(NamedTuple):
    """One line of the file that the first run of LaTeX writes."""

    place: str  # the file and the line
    kind: str  # cell, table or figure
    text: str  # the table's or figure's id, or DECIMALS|FACTOR|KEY


class Answers:
    """The files that go beside the manuscript. They hold only what it asks for."""

    def __init__(self, project: Project, requests: Iterable[Request]) -> None:
        self._project = project
        self._results = {name: Results(project, name) for name in project.default_studies}
        self._exhibits = {name: exhibits_of(project, name) for name in self._results}
        self.files: dict[str, bytes] = {}
        lines = {}
        errors = []
        for request in dict.fromkeys(requests):
            try:
                answer = {"cell": self._cell, "table": self._table, "figure": self._figure}[request.kind](request)
            except InputError as error:
                errors.append(f"{request.place}: {error}")
            else:
                lines[request.kind, request.text] = f"\\yl@answer{{{request.kind}}}{{{request.text}}}{{{answer}}}\n"
        if errors:
            raise InputError("\n".join(errors[:_MOST_ERRORS]))
        self.files[ANSWERS] = "".join(["% Written by yieldlab from the results.\n", *lines.values()]).encode()

    @cached_property
    def _cells(self) -> dict[str, dict[str, Cell]]:
        return {name: {_tidy(",".join(one.key)): one for one in own.cells} for name, own in self._results.items()}

    def _cell(self, request: Request) -> str:
        decimals, factor, key = (part.strip() for part in request.text.split("|", 2))
        if decimals and not (decimals.isdecimal() and int(decimals) <= _MOST_DECIMALS):
            raise InputError(f"\\cell[{decimals}] must give a number of decimals, from 0 to {_MOST_DECIMALS}.")
        try:
            times = float(factor)
        except ValueError:
            raise InputError(f"The second option of \\cell is a factor, such as 100, and not {factor!r}.") from None
        cell = _look_up("cell", _tidy(key), self._cells, ",")
        if not math.isfinite(cell.value):
            print(f"Warning: {request.place} quotes the cell {key}, which is undefined.", file=sys.stderr)
        return latex(number(times * cell.value, int(decimals) if decimals else None))

    def _table(self, request: Request) -> str:
        """Write a table's parts as files, and answer with the start of their names and with the caption."""
        known = {name: {one.id: (name, one) for one in own.tables} for name, own in self._exhibits.items()}
        study, spec = _look_up("table", _tidy(request.text), known, "/")
        table = build_table(self._results[study], spec)
        if not table.blocks:
            raise InputError(f"Table {spec.id} is empty. {' '.join(table.notes)}")
        stem = f"yieldlab/{study}-table-{self._project.file_name(study, 'tables', spec.id)}"
        for part in ("bare", "marked", "notes"):
            self.files[f"{stem}-{part}.tex"] = render("table.tex.j2", table=table, label="", part=part).encode()
        return f"{{{stem}}}{{{spec.latex_caption or latex(spec.caption)}}}"

    def _figure(self, request: Request) -> str:
        known = {name: {one.id: (name, one) for one in own.figures} for name, own in self._exhibits.items()}
        study, spec = _look_up("figure", _tidy(request.text), known, "/")
        path = private_figure_path(self._project, study, spec.id, "pdf")
        if not path.is_file():
            path = figure_path(self._project, study, spec.id, "pdf")
        place = f"yieldlab/{study}-figure-{path.name}"
        self.files[place] = path.read_bytes()
        return place


def _tidy(key: str) -> str:
    """Drop the spaces around commas, and the backslash with which LaTeX escapes a character."""
    return re.sub(r"\s*,\s*", ",", re.sub(r"\\([_%&#$])", r"\1", key)).strip()


def _look_up(what: str, name: str, by_study: dict[str, dict[str, Known]], separator: str) -> Known:
    """Find a name, with or without its study before it."""
    in_full = {f"{study}{separator}{own}": one for study, known in by_study.items() for own, one in known.items()}
    studies = [study for study, known in by_study.items() if name in known]
    if len(studies) == 1:
        return by_study[studies[0]][name]
    if studies:
        choices = " or ".join(f"{study}{separator}{name}" for study in studies)
        raise InputError(f"Several studies have the {what} {name}. Write {choices}.")
    if name in in_full:
        return in_full[name]
    names = list(dict.fromkeys(own for known in by_study.values() for own in known))
    if what != "cell":
        raise unknown(what, name, names)
    near = get_close_matches(name, [*names, *in_full], n=1, cutoff=0.4)
    hint = f"Did you mean {near[0]}?" if near else f"Give {','.join(KEY)} as in results/STUDY/cells.csv."
    raise InputError(f"There is no cell {name}. {hint}")

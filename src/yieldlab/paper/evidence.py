"""Look-ups in another study's accepted cells, so that citing an experiment does not mean running it."""

from functools import lru_cache
from pathlib import Path

import jinja2

from yieldlab.display.text import number
from yieldlab.paper.sandbox import Sandbox
from yieldlab.studies.project import HOME, Project, slug
from yieldlab.support.cells import Cell, as_lists, matches, read_cells
from yieldlab.support.errors import InputError


def accepted_path(project: Project, study: str) -> Path:
    """The project's own accepted cells of a study, else the bundled ones."""
    paths = (root / "results" / "reference" / slug(study) / "cells.csv" for root in (project.root, HOME))
    if (path := next((path for path in paths if path.is_file()), None)) is None:
        raise InputError(f"The study {study} is cited, but has no accepted results. Build it, then `yieldlab accept`.")
    return path


@lru_cache(maxsize=4)
def _cells(path: Path, changed: int) -> list[Cell]:
    return read_cells(path)


class Evidence:
    """One table of accepted cells, named as 'study/table'."""

    def __init__(self, project: Project, name: str) -> None:
        self.study, _, self.table = name.partition("/")
        self.path = accepted_path(project, self.study)
        self._cells = [cell for cell in _cells(self.path, self.path.stat().st_mtime_ns) if cell.table == self.table]

    def __str__(self) -> str:
        return f"Table {self.table} of the study {self.study}"

    @property
    def pointer(self) -> str:
        """The sentence with which a reason that cites this table ends."""
        return f"See {self}."

    def select(self, **where: str) -> list[Cell]:
        lists = as_lists(where)
        return [cell for cell in self._cells if matches(cell.key, lists)]

    def value(self, **where: str) -> float:
        found = self.select(**where)
        if len(found) != 1:
            raise InputError(f"{len(found)} accepted cells in {self} fit {where}, where one should.")
        return found[0].value

    def n(self, decimals: int | None = None, times: float = 1.0, **where: str) -> str:
        return number(times * self.value(**where), decimals)

    def filled(self, text: str) -> str:
        """A reason with its look-ups made, and a pointer to their table."""
        try:
            template = Sandbox().from_string(text)
            reason = template.render(n=self.n, value=self.value, select=self.select, number=number)
            return f"{reason.rstrip()} {self.pointer}"
        except (jinja2.TemplateError, TypeError, ArithmeticError) as error:
            raise InputError(f"A reason that cites {self}: {error}. Correct its look-up.") from None

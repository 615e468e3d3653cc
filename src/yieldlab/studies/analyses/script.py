"""An analysis that is a function of the user's own."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any, ClassVar

from yieldlab.studies.analyses import Analysis, Mistake, Workbench
from yieldlab.studies.fitting import FitSpec
from yieldlab.studies.scripts import Script
from yieldlab.support.cells import KEY, Cell
from yieldlab.support.errors import InputError, unknown

_NEEDED = ("parameter", "statistic", "value")


class ScriptAnalysis(Script, Analysis):
    takes_fits_apart: ClassVar[bool] = False

    fits: list[FitSpec] = []

    def files(self) -> list[str]:
        return list(dict.fromkeys([*super().files(), *self.inputs]))

    def run(self, bench: Workbench) -> list[Cell]:
        fits = {spec.name: bench.fit(spec) for spec in self.fits}
        try:
            with self.calling(self.sample_for(bench.panel, fits, bench.locate, bench.seed)) as frame:
                return self._cells(frame)
        except InputError as error:
            raise Mistake(error) from None

    def _cells(self, frame: Any) -> list[Cell]:
        """Make a cell of each row. Named levels of the index count as columns."""
        import pandas as pd

        wanted = f"a DataFrame with the columns {', '.join(_NEEDED)}"
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"The function must return {wanted}, and not {type(frame).__name__}.")
        if levels := [name for name in frame.index.names if name in KEY and name not in frame]:
            frame = frame.reset_index(levels)
        if missing := [name for name in _NEEDED if name not in frame]:
            raise InputError(f"The function must return {wanted}. It lacks {', '.join(missing)}.")
        for name in frame:
            if name not in (*KEY, "value"):
                raise unknown("column", name, (*KEY, "value"))
        cells = [self._cell(row) for row in frame.astype(object).where(frame.notna(), None).to_dict("records")]
        for key, count in Counter(cell.key for cell in cells).items():
            if count > 1:
                raise InputError(f"{count} rows have the key {','.join(key)}. Give each its own parameter or panel.")
        return cells

    def _cell(self, row: Mapping[str, Any]) -> Cell:
        given = {part: _text(row[part]) for part in KEY if row.get(part) is not None}
        if "parameter" not in given or "statistic" not in given:
            raise InputError("A row has no parameter or no statistic.")
        key: dict[str, Any] = {"table": self.table, "panel": self.panel, "model": "", "estimator": ""} | given
        try:
            return Cell(**key, value=math.nan if row["value"] is None else float(row["value"]))
        except (TypeError, ValueError):
            raise InputError(f"The value of {key['parameter']} is {row['value']!r}, which is not a number.") from None


def _text(part: object) -> str:
    """A column of whole numbers with a blank in it holds floats, and table 5 must not become table 5.0."""
    return str(int(part)) if isinstance(part, float) and part.is_integer() else str(part)

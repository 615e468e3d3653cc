"""yieldlab read"""

from yieldlab.cli.source import Json, Source
from yieldlab.cli.terminal import note, show, show_json


def read(source: Source, as_json: Json = False) -> None:
    """Show how a file of yields is read.

    Run it first on a new file, and check the unit, the dates and what was assumed.
    """
    import numpy as np

    panel = source.read()
    head, *remarks = panel.describe().splitlines()
    for remark in remarks:
        note(remark)
    if as_json:
        show_json(panel.to_dict())
        return
    row = "{:<9}{:>7}{:>12}{:>12}{:>9}{:>9}{:>9}{:>9}".format
    lines = [head, "Zero-coupon yields, continuously compounded, in per cent a year:", ""]
    lines.append(row("maturity", "count", "first", "last", "mean", "s.d.", "lowest", "highest"))
    for label, column in zip(panel.labels, 100 * panel.yields.T, strict=True):
        seen = np.isfinite(column)
        values = column[seen]
        cells = ["-"] * 6
        if len(values):
            spread = values.std(ddof=1) if len(values) > 1 else 0.0
            cells = np.datetime_as_string(panel.dates[seen][[0, -1]], "D").tolist()
            cells += [f"{x:z.3f}" for x in (values.mean(), spread, values.min(), values.max())]
        lines.append(row(label, len(values), *cells))
    show("\n".join(lines))

"""Several estimates of one term premium on one chart."""

from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from yieldlab.display.style import COLORS, DASHES, GREY, dated, legend, panels
from yieldlab.paper.figures import FigureSpec
from yieldlab.paper.results import Results
from yieldlab.studies.use_options import Term
from yieldlab.support.errors import unknown
from yieldlab.support.spec import Spec

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class PremiumLine(Spec):
    sample: str
    fit: str
    label: str
    bias_corrected: bool = False
    real_time: bool = False
    refit: str = "1y"


class ComparedPremia(FigureSpec):
    lines: list[PremiumLine] = Field(min_length=1)
    maturity: Term = "10y"
    published: str = ""  # a series that the first line's sample kept, by its analysis `published_premia`

    @property
    def samples(self) -> list[str]:
        return list(dict.fromkeys(line.sample for line in self.lines))

    def draw(self, results: Results) -> "Figure":
        from yieldlab.uses.premia import Premia

        figure, (axis,) = panels(height=2.6)
        axis.axhline(0, color=GREY, linewidth=0.5)
        for number, line in enumerate(self.lines):
            fit = results.fit(line.sample, line.fit)
            options = line.model_dump(include={"bias_corrected", "real_time", "refit"})
            own = Premia(maturities=[self.maturity], **options).run(fit).table.droplevel("maturity")
            style = {"color": COLORS[number % len(COLORS)], "linestyle": DASHES[number % len(DASHES)]}
            axis.plot(own.index, 100 * own.premium, label=line.label, **style)
        if self.published:
            kept = results.sample(self.lines[0].sample).kept.get("published_premia", {})
            if self.published not in kept:
                raise unknown("published series", self.published, kept)
            dates = np.array(kept[self.published]["dates"], "M8[D]")
            premia = np.array(kept[self.published]["premia"])
            axis.plot(dates, 100 * premia, color="black", label=results.label("parameter", self.published))
        axis.set_ylabel("Per cent")
        dated(axis, f"{self.maturity} term premium")
        legend(figure, axis)
        return figure

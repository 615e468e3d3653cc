"""Figures of a shadow-rate fit."""

from typing import TYPE_CHECKING

from yieldlab.paper.figures.uses import _OfFit
from yieldlab.paper.results import Results
from yieldlab.studies.analyses.uses import Level
from yieldlab.support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ShadowRate(_OfFit):
    """Draws what the sample's `shadow_rate` analysis kept."""

    def draw(self, results: Results) -> "Figure":
        import pandas as pd

        from yieldlab.paper.bound_plots import draw_shadow_rate

        stored = results.sample(self.sample)
        fit = self.chosen(results)
        for name, kept in stored.kept.get("shadow_rate", {}).items():
            if stored.fits[name] is fit:
                table = pd.DataFrame(kept["columns"], pd.DatetimeIndex(fit.panel.dates), dtype=float)
                return draw_shadow_rate(table, fit.panel, kept["level"], kept["move"])
        raise InputError(f"The sample {self.sample} has no shadow_rate analysis of {self.fit} to draw. Add one.")


class BoundProbability(_OfFit):
    horizon: str = "3y"
    level: Level = 0.9

    def draw(self, results: Results) -> "Figure":
        return self.plot(results, "lower_bound.bound_probability", self.horizon, self.level)

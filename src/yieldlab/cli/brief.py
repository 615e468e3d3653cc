"""yieldlab brief"""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Annotated, Any

from yieldlab.cli.estimation import Estimation, stated_view
from yieldlab.cli.markets import Markets, Named
from yieldlab.cli.outputs import one_for_each, protect
from yieldlab.cli.source import text
from yieldlab.cli.terminal import note, show
from yieldlab.support import parallel
from yieldlab.support.errors import InputError, YieldlabWarning
from yieldlab.support.files import write_text

if TYPE_CHECKING:
    from yieldlab.api import Fit
    from yieldlab.paper.brief.numbers import Market


@dataclass
class Anchors:
    """What `auto` is told besides the yields."""

    surveys: Annotated[list[Path] | None, text("FILE", "Survey forecasts of a short yield. May be repeated.")] = None
    survey_series: Annotated[
        str | None, text("LIST", "Use only these questions of the surveys, such as TBILL6,BILL10.")
    ] = None
    long_run: Annotated[
        list[str] | None, text("VIEW,SD", "The short rate 5 to 10 years ahead, such as 2.5%,1%. One for each market.")
    ] = None

    def options(self, markets: list[Named]) -> list[dict[str, Any]]:
        """For each market, the options of its estimation, or of carrying its saved fit."""
        if self.surveys and len(markets) > 1:
            raise InputError(
                "Surveys belong to one market. Brief that one alone, and then name its fit.json last among the others."
            )
        if self.surveys and markets[0].panel is None:
            raise InputError("A saved fit takes newer surveys only with newer yields. Add those, or leave them out.")
        if self.long_run and any(market.saved for market in markets):
            raise InputError("--long-run shapes the estimates, which a saved fit has already. Give the yields alone.")
        if self.long_run and len(self.long_run) != len(markets):
            raise InputError(f"Give --long-run once for each of the {len(markets)} markets, in their order.")
        surveys = Estimation(["auto"], surveys=self.surveys, survey_series=self.survey_series).series()
        views = [{"long_run": stated_view(view)} for view in self.long_run or ()]
        return [surveys | view for view in views or [{}] * len(markets)]

    def files(self) -> list[Path]:
        views = [Path(part) for view in self.long_run or () for part in (view, view.rpartition(",")[0]) if part]
        return [*(self.surveys or ()), *views]


def brief(
    markets: Markets,
    anchors: Anchors,
    out: Annotated[Path, text("DIR", "The folder for brief.html, brief.xlsx and fit.json.")],
    jobs: Annotated[int | None, text("N", "The number of cores to use, or -1 for all. It changes no result.")] = None,
) -> None:
    """Write a briefing on term premia, as a page and a workbook."""
    from yieldlab.paper.brief.page import headline, page
    from yieldlab.paper.brief.workbook import write_workbook

    named = markets.read()
    options = anchors.options(named)
    html = out.expanduser() / "brief.html"
    workbook = html.with_suffix(".xlsx")
    fit_files = _fit_files(html.parent, named)
    protect([html, workbook, *fit_files], SimpleNamespace(files=[*markets.files, *anchors.files()]))
    with warnings.catch_warnings(), parallel.using(jobs):
        warnings.simplefilter("ignore", YieldlabWarning)  # each is shown once, as text
        made = [_made(market, own) for market, own in zip(named, options, strict=True)]
    shown = [market for _, market in made]
    write_text(html, page(shown))
    write_workbook(shown, workbook)
    for (fit, market), file in zip(made, fit_files, strict=True):
        show(f"{market.name}: {headline(market)}")
        if file:
            fit.save(file)
        else:
            note(f"The saved fit of {market.name} is an input, so it is left as it was.")
    note(f"Wrote {', '.join(str(file) for file in (html, workbook, *fit_files) if file)}")


def _fit_files(folder: Path, markets: list[Named]) -> list[Path | None]:
    """Where each market's fit goes. None stands for a file from which that market's fit was read."""
    stems = [re.sub(r"[^\w.]+", "_", market.name)[:60].strip("_.") or "market" for market in markets]
    files = one_for_each(folder / "fit.json", stems)
    if len(files) < len(markets):
        raise InputError(f"{files[0]} is a folder. Choose another place for the briefing.")
    return [
        None if market.saved and file.exists() and file.samefile(market.saved) else file
        for file, market in zip(files, markets, strict=True)
    ]


def _made(market: Named, options: dict[str, Any]) -> tuple["Fit", "Market"]:
    """The market's fit and its numbers. A refusal says which market it is about."""
    from yieldlab.paper.brief.numbers import market_of

    try:
        fit = _fit(market, options)
        for warning in fit.warnings:
            note(f"Warning ({market.name}): {warning}")
        return fit, market_of(market.name, fit)
    except InputError as error:
        raise InputError(f"{market.name}: {error}") from None


def _fit(market: Named, options: dict[str, Any]) -> "Fit":
    from yieldlab.api import estimate, load_fit
    from yieldlab.paper.brief.carry import carried

    if market.saved is None:
        assert market.panel is not None
        note("\n".join(market.panel.notes))
        return estimate(market.panel, "auto", **options)
    fit = load_fit(market.saved)
    if market.panel is None:
        return fit
    note("\n".join([*market.panel.notes, f"The fit in {market.saved} is carried to these yields."]))
    return carried(fit, market.panel, **options)

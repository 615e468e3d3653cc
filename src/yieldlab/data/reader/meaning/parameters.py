"""Zero yields at any maturities from a table of Nelson-Siegel or Svensson parameters."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from yieldlab.data.doubts import Case, local
from yieldlab.data.maturities import label
from yieldlab.data.reader.layout.table import Table
from yieldlab.data.reader.meaning.choice import curve_names, matching, several_curves
from yieldlab.data.reader.meaning.options import Options
from yieldlab.data.reader.meaning.series import Series
from yieldlab.data.reader.meaning.values import Values, read_values
from yieldlab.data.reader.spellings.headings import MATURITY_UNITS
from yieldlab.data.reader.spellings.publishers import Known
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

CURVE_NAMES = ("parameters", "svensson", "nelson-siegel", "nelson_siegel")
USUAL_MATURITIES = (0.25, 0.5, *range(1, 11))
_NAME = re.compile(r"(?:.*[ ._(])?(?:(beta|tau|lambda|[βτλ])[ _.]?(\d?)|([bt])_?(\d))\)?(?:\.EUR\..*)?", re.IGNORECASE)
_BUNDESBANK = re.compile(r".*\.ZST\.([BT])(\d)\..*")
_KINDS = {"b": "beta", "β": "beta", "t": "tau", "τ": "tau", "l": "lambda", "λ": "lambda"}


class Parameters(NamedTuple):
    """The series of one curve's parameters."""

    betas: list[Series]
    decays: list[Series]
    # The decays are rates (lambda) and not times (tau).
    rates: bool
    # They were picked from several sets by the user's `curve`.
    picked: bool = False

    @property
    def series(self) -> list[Series]:
        return [*self.betas, *self.decays]

    def is_named_by(self, curve: str | None) -> bool:
        return self.picked or (curve or "").lower() in CURVE_NAMES


def parameter_named(text: str) -> tuple[str, str] | None:
    """Return the kind and the number of the parameter that a heading names, such as ("beta", "0")."""
    match = _BUNDESBANK.fullmatch(text) or _NAME.fullmatch(text)
    if not match:
        return None
    name, number = [*filter(None, match.groups()), ""][:2]
    return _KINDS[name[0].lower()], number


def find_parameters(found: list[Series], curve: str | None, name: str) -> Parameters | None:
    """Find one set of parameters in the file `name`, and mark its series so that they are not read as yields."""
    named = [series for series in found if _parameter_of(series)]
    fitted = _one_set(named)
    if not any(series.is_labelled and not series.ignored for series in found):
        fitted = _picked_set(named, curve, name, fitted)
    for series in named if fitted else ():
        series.ignored = True
    return fitted


def _picked_set(named: list[Series], curve: str | None, name: str, only: Parameters | None) -> Parameters | None:
    """Let `curve` pick a set in a file that has no yields. `only` is the file's set, if it has just one."""
    if curve and (picked := _one_set(matching(named, curve))):
        return picked._replace(picked=True)
    if only is None and len(sets := _names_of_sets(named)) > 1:
        raise several_curves(name, sets)
    return only


def _names_of_sets(named: list[Series]) -> list[str]:
    """Return the groups, or else the words in headings, each of which picks a whole set of parameters."""
    words = dict.fromkeys(word for series in named for word in re.findall(r"\w+", " ".join(series.texts[:2])))
    return [word for word in curve_names(named) or words if _one_set(matching(named, word))]


def _parameter_of(series: Series) -> tuple[str, str] | None:
    return next(filter(None, map(parameter_named, series.texts[:2])), None)


def _one_set(named: list[Series]) -> Parameters | None:
    """Return the parameters if the series are three betas and a decay, or four and two."""
    by_name = {name: series for series in named if (name := _parameter_of(series))}
    if len(by_name) < len(named):
        return None
    kinds: dict[str, list[Series]] = {"beta": [], "tau": [], "lambda": []}
    for kind, number in sorted(by_name):
        kinds[kind].append(by_name[kind, number])
    decays = kinds["tau"] or kinds["lambda"]
    if (len(kinds["beta"]), len(decays)) not in ((3, 1), (4, 2)):
        return None
    return Parameters(kinds["beta"], decays, rates=not kinds["tau"])


def svensson(betas: Array, taus: Array, maturities: Array) -> Array:
    """Dates by maturities. `betas` has three or four columns, and `taus` one or two."""
    x = np.maximum(maturities, 1e-12)[None, :, None] / taus[:, None, :]
    slopes = -np.expm1(-x) / x
    # A date without the second hump may have no second decay.
    humps = np.where(betas[:, None, 2:] == 0, 0, betas[:, None, 2:] * (slopes - np.exp(-x)))
    return betas[:, :1] + betas[:, 1:2] * slopes[:, :, 0] + humps.sum(axis=2)


def from_parameters(
    table: Table, parameters: Parameters, maturities: list[float] | None, published: list[float], options: Options
) -> Values:
    """Compute yields in the unit of the betas. `published` are the maturities of the file's own yields, if any."""
    values = read_values(table, parameters.series, options.date_order)
    betas, decays = _betas_and_decays(values, len(parameters.betas))
    # Diebold and Li's 0.0609 is per month.
    per_month = parameters.rates and np.nanmedian(decays[:, 0]) < 0.15
    unit = options.maturity_unit or ("months" if per_month else "years")
    terms = np.unique(maturities or USUAL_MATURITIES).astype(float)
    with np.errstate(all="ignore"):
        taus = 1 / decays if parameters.rates else decays
        yields = svensson(betas, taus / MATURITY_UNITS[unit], terms)
    model = "Svensson" if len(parameters.betas) == 4 else "Nelson-Siegel"
    note = f"computed from {model} parameters, with time in {unit}, which do not say what maturities were fitted"
    warnings = list(values.warnings)
    if parameters.rates and not options.maturity_unit:
        text = (
            f"{table.grid.name}: lambda was taken as the rate in exp(-lambda T), with T in {unit}. Confirm with "
            "maturity_unit= (--maturity-unit), or head the column tau if it divides T."
        )
        warnings.append(Doubt("decay_assumed", text))
    warnings += _extrapolated(terms.tolist(), published)
    first = parameters.betas[0]
    known = _publisher(first, published)
    series = [replace(first, name=label(term), years=term, known=known, curve="") for term in terms.tolist()]
    origin = np.repeat(values.origin[:, :1], len(terms), axis=1)
    return Values(table.grid, series, values.dates, yields, origin, notes=[*values.notes, note], warnings=warnings)


def _betas_and_decays(values: Values, beta_count: int) -> tuple[Array, Array]:
    """Split the numbers, each by date and parameter. A date without Svensson's second hump gets a beta of zero."""
    numbers = np.where(np.isin(values.numbers, (-999.0, -999.99, -9999.0)), np.nan, values.numbers)
    betas, decays = np.hsplit(numbers, [beta_count])
    if beta_count == 4:
        betas[np.isnan(betas[:, 3]) & np.isnan(decays[:, 1]), 3] = 0
    wrong = (decays <= 0) & (betas[:, 2:] != 0)
    if wrong.any():
        date, column = np.argwhere(wrong)[0]
        place = values.place(date, beta_count + column)
        raise InputError(f"{place}: a decay parameter must be positive. Correct it, or empty the row.")
    return betas, decays


def _extrapolated(terms: list[float], published: list[float]) -> list[Doubt]:
    lowest = min(published, default=0.25)
    highest = max(published, default=30)
    outside = (
        f"is computed from parameters, outside {label(lowest)} to {label(highest)}, where the curve may not have been "
        "fitted and can be far from market yields."
    )
    beyond = [term for term in terms if not lowest <= term <= highest]
    return local("extrapolated", (Case(f"{label(term)} {outside}", maturities=np.array([term])) for term in beyond))


def _publisher(beta: Series, published: list[float]) -> list[Known]:
    """Return what is known of the yields that these parameters give."""
    if any(map(_BUNDESBANK.fullmatch, beta.texts)):
        return [Known("", "Bundesbank", "zero_annual")]
    if beta.published_quote:
        return [known for known in beta.known if known.quote]
    # Beside published yields, the parameters are that publisher's.
    return [Known("", "", "zero_continuous", "")] if published else []

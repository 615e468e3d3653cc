"""A fit carried to other dates, with its estimates and their covariance as they are."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from yieldlab.data.maturities import listed
from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.registry import estimate
from yieldlab.estimators.result import Result
from yieldlab.measurement.measurement import Measurement
from yieldlab.measurement.registry import SUPPLEMENTS
from yieldlab.models.curve import CurveModel
from yieldlab.support.errors import Doubt, InputError, code_of

_OF_NEW_DATA = (
    "applied",
    "maturities_missing",
    "poor_fit_to_new_data",
    "yields_under_bound",
    "later_surveys",
    "macro_ragged",
)
# The new data's residuals may be this many times those of the estimate's own, and this much more, before a warning.
_WORSE = 3.0
_SLACK = 5e-4


def apply(fit: Result, panel: YieldPanel, **newer: Any) -> Result:
    """`newer` has later values of the fit's options, such as `surveys` or `bound`. None leaves the fit's own."""
    if not isinstance(panel, YieldPanel):
        raise InputError(f"apply takes a YieldPanel, not a {type(panel).__name__}. Make one with read_yields.")
    newer = {option: value for option, value in newer.items() if value is not None}
    _check_newer(fit, newer)
    if not isinstance(fit.model, CurveModel):
        return _apply_to_one_rate(fit, panel)
    sample = fit.origin or fit.panel
    panel, absent = _like(panel, sample)
    settings = {option: value for option, value in newer.items() if option in fit.model.options}
    model = fit.model.carried(panel, sample, **settings)
    measurement, on_series = _carried_measurement(fit, panel, newer)
    span = f"{sample.frequency} data from {sample.dates[0]} to {sample.dates[-1]}"
    applied = Doubt("applied", f"The estimates are from {span}, and only the factors from these.")
    carried = replace(
        fit,
        model=model,
        panel=panel,
        origin=sample,
        measurement=measurement,
        filter=fit.parts()[2] if panel.dates[0] == fit.panel.dates[0] else fit.parts()[2].elsewhere(),
        nobs=int(np.isfinite(panel.yields).any(axis=1).sum()),
        options=fit.options | newer | {option: model.settings[option] for option in settings},
        warnings=[*_of_the_estimates(fit.warnings), *_missing(absent), *panel.warnings],
        notes=[applied, *on_series, *_of_the_estimates(fit.notes)],
        state_values=None,
        known_tests={},
    )
    found = carried.refilter()
    carried.state_values = found.mean
    carried.loglik = None if fit.loglik is None else found.loglik
    if measurement.yields.exact:
        _invert_again(carried)
    carried.warnings += _poor_fit(carried) + model.out_of_reach(model.vector(fit.estimates.values), panel)
    return carried


def _check_newer(fit: Result, newer: Mapping[str, Any]) -> None:
    """Refuse later values of something that the fit never had."""
    for option in newer:
        if option not in SUPPLEMENTS and option not in fit.model.options:
            raise InputError(f"{fit.model.name} takes no {option}. Leave it out.")
        if option in SUPPLEMENTS and option not in fit.options:
            raise InputError(f"This fit was estimated without {option}, so it cannot take newer ones. Fit again.")


def _carried_measurement(fit: Result, panel: YieldPanel, newer: Mapping[str, Any]) -> tuple[Measurement, list[str]]:
    model, measurement, _ = fit.parts()
    sample = fit.origin or fit.panel
    pairs = [
        one.carried(panel, sample, model.latent, newer.get(one.option)) for one in measurement.supplements.values()
    ]
    return measurement.with_supplements([one for one, _ in pairs]), [note for _, notes in pairs for note in notes]


def _of_the_estimates(remarks: list[str]) -> list[str]:
    """The notes or warnings that hold whatever data the fit is applied to."""
    return [text for text in remarks if code_of(text) not in _OF_NEW_DATA]


def _missing(absent: list[str]) -> list[str]:
    text = f"The new data lack {listed(absent)}, so the factors rest on the other yields."
    return [Doubt("maturities_missing", text)] if absent else []


def _invert_again(carried: Result) -> None:
    """Give a fit by inversion its own estimator's likelihood and factors, which the Kalman filter only approximates."""
    options: dict[str, Any] = carried.options | {
        "fixed": carried.estimates.values,
        "exact": list(carried.parts()[1].yields.exact),
    }
    try:
        again = estimate(carried.panel, carried.model, carried.estimator, carried.estimates.values, **options)
    except InputError:  # the new data lack the exact yields, or are too few
        carried.loglik = None
        return
    carried.loglik = again.loglik
    carried.nobs = again.nobs
    inverted = again.factor_values()[2]
    carried.state_values = np.where(np.isnan(inverted), carried.factor_values()[2], inverted)


def _apply_to_one_rate(fit: Result, panel: YieldPanel) -> Result:
    """Carry a short-rate fit to other dates. There is nothing to filter, since the rate is its own state."""
    sample = fit.origin or fit.panel
    panel = _like(panel, sample)[0]
    if not (count := int(np.isfinite(panel.yields).sum())):
        raise InputError(f"The new data have no value of the {sample.labels[0]} rate. Check the file and the window.")
    text = f"The estimates are from {sample.frequency} data from {sample.dates[0]} to {sample.dates[-1]}."
    notes = [Doubt("applied", text), *(note for note in fit.notes if code_of(note) != "applied")]
    warnings = [*fit.warnings, *panel.warnings]
    return replace(
        fit, panel=panel, origin=sample, nobs=count, loglik=None, warnings=warnings, notes=notes, known_tests={}
    )


def _like(panel: YieldPanel, sample: YieldPanel) -> tuple[YieldPanel, list[str]]:
    """The panel with the sample's columns, and those of them that it lacks."""
    present = [name for name in sample.labels if name in panel.labels]
    if not present:
        raise InputError(f"The fit is of {listed(sample.labels)}, but the new data hold {listed(panel.labels)}.")
    if panel.labels == sample.labels:
        return panel, []
    panel = panel.select(present)
    held = np.isin(sample.labels, present)
    if held.all():
        return panel, []
    yields, terms = np.full((2, len(panel.dates), len(held)), np.nan)
    yields[:, held] = panel.yields
    terms[:, held] = panel.maturities if panel.maturity_by_date is None else panel.maturity_by_date
    by_date = None if panel.maturity_by_date is None else terms
    wide = YieldPanel(
        panel.dates, sample.maturities, yields, by_date, panel.interval, panel.notes, panel.restricted, panel.warnings
    )
    return wide, [name for name in sample.labels if name not in present]


def _poor_fit(carried: Result) -> list[str]:
    """A warning if the dates that the estimates never saw are fitted far worse than those they did."""
    assert carried.origin is not None
    unseen = (carried.panel.dates > carried.origin.dates[-1]) | (carried.panel.dates < carried.origin.dates[0])
    errors = (carried.panel.yields - carried.yields_at(carried.factor_values()[2]))[
        unseen if unseen.any() else slice(None)
    ]
    before = replace(carried, panel=carried.origin, state_values=carried.refilter(carried.origin).mean)
    usual = np.sqrt(np.nanmean((before.panel.yields - before.yields_at(before.factor_values()[2])) ** 2))
    if not np.isfinite(errors).any() or not (size := np.sqrt(np.nanmean(errors**2))) > _WORSE * usual + _SLACK:
        return []
    text = (
        f"The model misses the new yields by {1e4 * size:.0f} basis points, and those it was fitted to by "
        f"{1e4 * usual:.0f}. Check their units and quotes, or estimate again."
    )
    return [Doubt("poor_fit_to_new_data", text)]

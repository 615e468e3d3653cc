"""A fit as plain text."""

import math
import textwrap

from yieldlab.data.exclusion import in_words
from yieldlab.estimators.result import Result

_WIDTH = 88


def sample(fit: Result) -> str:
    panel = fit.panel
    labels = panel.labels if len(panel.labels) <= 12 else (*panel.labels[:3], "…", panel.labels[-1])
    without = f", without {in_words(panel.excluded)}" if panel.excluded else ""
    return f"{fit.nobs} observations, {panel.dates[0]} to {panel.dates[-1]}{without}; {', '.join(labels)}"


def kind_of_errors(fit: Result) -> str:
    return "Newey-West" if fit.errors == "newey_west" else fit.errors.replace("_", " ")


def summary(fit: Result) -> str:
    """The heading, the table of estimates and the remarks, with an empty line between them."""
    blocks = (_heading(fit), _table(fit), _remarks(fit))
    return "\n\n".join("\n".join(lines) for lines in blocks if lines)


def _heading(fit: Result) -> list[str]:
    lines = [f"{fit.model.title} ({fit.model.name}) by {fit.estimator}", sample(fit)]
    if fit.loglik is not None:
        lines.append(f"Log-likelihood {fit.loglik:.3f}   AIC {fit.aic:.1f}   BIC {fit.bic:.1f}")
    state = "Converged" if fit.converged else "NOT CONVERGED"
    if fit.warned("degenerate"):
        state = "DEGENERATE"
    lines.append(f"{state}; standard errors: {kind_of_errors(fit)}")
    return lines


def _table(fit: Result) -> list[str]:
    """The parameters, and then what is derived from them. A complex root takes one line."""
    quantities = dict(fit.estimates.derived) if fit.model.terse else fit.quantities()
    imaginary = {name: quantities.pop(f"{name}_imag")[0] for name in list(quantities) if f"{name}_imag" in quantities}
    width = max(map(len, quantities)) + 2
    lines = [f"{'':{width}}{'estimate':>12}{'std. error':>12}{'z':>9}"]
    for number, (name, (value, std_error)) in enumerate(quantities.items()):
        if number == len(fit.estimates.values):
            lines.append("")
        shown = f"{value:.3g}{imaginary[name]:+.3g}i" if name in imaginary else f"{value:.5g}"
        lines.append(f"{name:{width}}{shown:>12}{_uncertainty(value, std_error, fit.status(name))}")
    return lines


def _uncertainty(value: float, std_error: float, status: str) -> str:
    """The standard error and z, or else why there are none."""
    if math.isfinite(std_error) and std_error > 0:
        return f"{std_error:12.4g}{value / std_error:9.2f}"
    reason = status.replace("derived", "") or "undefined"
    return f"{reason:>12}"


def _remarks(fit: Result) -> list[str]:
    """The tests, the other maxima, the warnings and the notes, each as a wrapped paragraph."""
    remarks = [str(test) for test in fit.tests.values()]
    if fit.model.terse:
        remarks.append(f"The {len(fit.estimates.values)} parameters behind these are in `params`, and in a saved fit.")
    if others := fit.modes[1:]:
        listed = ", ".join(f"{mode.loglik:.2f}{' (degenerate)' if mode.degenerate else ''}" for mode in others)
        remarks.append(f"Other maxima: {listed}")
    remarks += [f"Warning: {warning}" for warning in fit.warnings]
    remarks += [f"Note: {note}" for note in fit.notes]
    return [textwrap.fill(remark, _WIDTH, subsequent_indent="  ") for remark in remarks]

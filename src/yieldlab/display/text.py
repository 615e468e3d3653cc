"""Names and numbers as people read them. All text is plain Unicode until a renderer escapes it."""

import math
import re
import unicodedata
from functools import cache
from typing import Any

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# '#' stands for the digits that end a name.
_PARAMETERS = {
    "theta": "θ#",
    "kappa": "κ#",
    "sigma": "σ#",
    "lambda": "λ#",
    "alpha": "α#",
    "beta": "β#",
    "gamma": "γ#",
    "delta": "δ#",
    "nu": "ν#",
    "q": "q#",
    "qv": "qv",
    "kappa_q": "κ, risk-neutral",
    "root_q": "Risk-neutral root#",
    "kappa_theta": "κ#θ#",
    "kappa_plus_lambda": "κ# + λ#",
    "kappa_theta_plus_lambda": "κθ + λ#",
    "long_run_mean": "−α/β",
    "half_life": "Half-life#",
    "speed": "Speed#",
    "noise": "Noise#",
    "initial": "Initial x#",
    "lm": "LM test",
    "stability": "Stability test",
    "rho": "ρ#",
    "chi": "χ² test",
    "loglik": "Log-likelihood",
    "aic": "AIC",
    "bic": "BIC",
    "hq": "HQ",
    "lr": "Likelihood ratio",
    "refused": "Fit",
}
_STATISTICS = {
    "true": "True value",
    "se": "Std. error",
    "sd": "Std. dev.",
    "autocorr": "Autocorr.",
    "mean_se": "Mean s.e.",
    "median_se": "Median s.e.",
    "rmse": "RMSE",
    "rmse_pct": "RMSE, %",
    "bias_pct": "Bias, %",
    "pvalue": "p-value",
    "bootstrap_pvalue": "Bootstrap p-value",
    "removed_pct": "Bias removed, %",
    "df": "df",
    "mean_df": "Mean df",
    "t": "t",
    "std_error": "Std. error",
    "mean_bp": "Mean, bp",
    "rmse_bp": "RMSE, bp",
    "mean_error_bp": "Mean error, bp",
    "rmse_walk_bp": "Walk's RMSE, bp",
    "dm": "DM",
    "width_bp": "Width, bp",
    "mean_absolute_error_bp": "Mean absolute error, bp",
    "sd_premium": "Std. dev. of premium",
    "premium_se": "Premium, s.e.",
    "expected_rate_se": "Expected rate, s.e.",
    "error_sd": "Std. dev. of errors",
    "ljung_box": "Ljung–Box",
    "arch": "ARCH",
    "jarque_bera": "Jarque–Bera",
    "n": "Number",
}


def parameter_label(name: str) -> str:
    if match := re.fullmatch(r"(noise|yield)_([\d.]+[dwmy])", name):
        return f"{match[1].capitalize()} {match[2]}"
    if match := re.fullmatch(r"yield_((?:[\d.]+[dwmy]){2})", name):
        return f"Forward {match[1]}"
    if name.endswith("_imag"):
        return f"{parameter_label(name.removesuffix('_imag'))}, imaginary part"
    if match := re.fullmatch(r"score_(phi|theta|a)([\d_]+)", name):
        return {"phi": "φ", "theta": "θ", "a": "a"}[match[1]] + match[2].replace("_", ",").translate(_SUBSCRIPTS)
    stem, digits = re.fullmatch(r"(.*?)(\d*)", name, re.DOTALL).groups()  # type: ignore[union-attr]
    if stem not in _PARAMETERS:
        return name.replace("_", " ").capitalize()
    spelt_out = _PARAMETERS[stem][:2].isascii() and stem != "initial"
    return _PARAMETERS[stem].replace("#", f" {digits}".rstrip() if spelt_out else digits.translate(_SUBSCRIPTS))


def statistic_label(name: str) -> str:
    if match := re.fullmatch(r"(coverage|reject)(\d+)", name):
        return f"{int(match[2])}% coverage" if match[1] == "coverage" else f"Rejected at {int(match[2])}%"
    if name.endswith("_pvalue") and name[:-7] in _STATISTICS:
        return f"{_STATISTICS[name[:-7]]}, p-value"
    return _STATISTICS.get(name) or name.replace("_", " ").capitalize()


def number(value: float | None, decimals: int | None = None) -> str:
    """To that many decimals, or else to about four significant digits."""
    if value is None or not math.isfinite(value):
        return "–"
    size = abs(value)
    if size >= 1e7 or (decimals is None and 0 < size < 1e-4):
        mantissa, exponent = f"{value:.1e}".split("e")
        text = f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    else:
        if decimals is None:
            decimals = 0 if value == round(value) else min(max(3 - math.floor(math.log10(size)), 1), 5)
        text = f"{value:z.{decimals}f}"
    return text.replace("-", "−")


def latex(text: object) -> str:
    """Escape any text for pdfLaTeX. Letters that it has no font for appear as their code points."""
    return str(_encoder().unicode_to_latex(unicodedata.normalize("NFC", " ".join(str(text).split()))))


@cache
def _encoder() -> Any:
    from pylatexenc.latexencode import RULE_CALLABLE, UnicodeToLatexConversionRule, UnicodeToLatexEncoder

    scripts = re.compile("([₀-₉]+(?:,[₀-₉]+)*)|([⁻⁰¹²³⁴-⁹]+)")
    plain = {"−": r"\ensuremath{-}", "×": r"\ensuremath{\times}", "√": r"\ensuremath{\surd}", "[": "{[}", "]": "{]}"}
    plain |= {"*": "{*}", '"': r"\textquotedbl{}", "€": r"\texteuro{}", "ο": "o"}

    def special(text: str, at: int) -> tuple[int, str] | None:
        char = text[at]
        if run := scripts.match(text, at):
            digits = unicodedata.normalize("NFKC", run[0]).replace("−", "-")
            return len(run[0]), rf"\ensuremath{{{{}}{'_' if run[1] else '^'}{{{digits}}}}}"
        if char in plain:
            return 1, plain[char]
        if text.startswith("--", at):
            return 1, "-{}"
        # Latin with common accents, Greek letters, punctuation and relations; the rest would need more packages.
        safe = " " <= char <= "ſ" or "α" <= char <= "ω" or char in "ΓΔΘΛΞΠΣΦΨΩ–—‘’“”…†≤≥≈∞→"
        if safe and char not in "ĦħĸĿŀŉŦŧſ" and char.isprintable():
            return None
        return 1, f"{{[}}U+{ord(char):04X}{{]}}"

    rules = [UnicodeToLatexConversionRule(RULE_CALLABLE, special), "defaults"]
    return UnicodeToLatexEncoder(conversion_rules=rules, replacement_latex_protection="braces-all")

"""The manual's tables of accepted results. Each number is looked up under results/reference/."""

from collections import Counter
from functools import cache
from pathlib import Path

from manual_tables.markdown import table

from yieldlab.support.cells import read_rows

ACCEPTED = Path(__file__).resolve().parents[2] / "results" / "reference"
KEY = ("table", "panel", "model", "estimator", "parameter", "statistic")
PAPERS = {
    "duan_simonato": "Duan and Simonato (1995)",
    "chen_scott": "Chen and Scott (2002)",
    "duffee_stanton": "Duffee and Stanton (2004)",
    "mcmanus_watt": "McManus and Watt (1999)",
    "bianchi_cesari_panattoni": "Bianchi, Cesari and Panattoni (1994)",
}
VERDICTS = {
    "reproduced": "Reproduced",
    "consistent": "Consistent",
    "inconclusive": "Inconclusive",
    "differs": "Differ",
    "shown": "Only shown",
    "needs data": "Need data",
    "doubtful": "Doubtful",
}
MODELS = {"vasicek": "Vasicek", "cir": "CIR"}
CORRELATIONS = {"rho0": "0", "rho5": "0.5", "rho9": "0.9"}


@cache
def _validation() -> dict[str, dict]:
    rows = read_rows(ACCEPTED / "validation" / "cells.csv", [*KEY, "value", "mc_se"], ["value", "mc_se"])
    return {",".join(row[part] for part in KEY): row for row in rows}


def cell(key: str, decimals: int = 0, times: float = 1) -> str:
    """A cell of the study `validation`, and its Monte Carlo error if it has one."""
    row = _validation()[key]
    value = f"{times * row['value']:,.{decimals}f}"
    return f"{value} ({times * row['mc_se']:.{decimals}f})" if row["mc_se"] else value


def per_cent(key: str) -> str:
    return cell(key, 1, 100)


def scorecard() -> str:
    rows = []
    for study, title in PAPERS.items():
        counts = Counter(row["verdict"] for row in read_rows(ACCEPTED / study / "scorecard.csv", ["verdict"], []))
        numbers = [counts.total(), *(counts[verdict] for verdict in VERDICTS)]
        rows.append([f"[{title}](docs/papers/{study}.md)", *(f"{number:,}" for number in numbers)])
    return table(["Paper", "Cells", *VERDICTS.values()], rows, 1)


def lm_size() -> str:
    designs = {"T150": "150 months", "T350": "350 months", "kappa0.5": "κ = 0.5", "kappa0.01": "κ = 0.01"}
    rows = []
    for model, name in MODELS.items():
        for panel, design in designs.items():
            rates = [per_cent(f"1,{panel},{model},{test},lm,reject05") for test in ("asymptotic", "bootstrap")]
            counts = [cell(f"1,{panel},{model},bootstrap,{count},n") for count in ("replications", "failed")]
            rows.append([name, design, *rates, *counts])
    return table(["Model", "Design", "χ² test", "Bootstrap test", "Samples", "Failed"], rows, 2)


def _by_noise(columns: dict[str, str]) -> str:
    """A row for each model and true autocorrelation. `columns` gives the rest of each column's key."""
    rows = [
        [name, rho, *(per_cent(f"6,{panel},{model},{rest}") for rest in columns.values())]
        for model, name in MODELS.items()
        for panel, rho in CORRELATIONS.items()
    ]
    return table(["Model", "True ρ", *columns], rows, 1)


def noise_coverage() -> str:
    return _by_noise(
        {
            "κ, white": "white,kappa,coverage95",
            "κ, AR(1)": "ar1,kappa,coverage95",
            "κ, AR(1) and adjusted": "ar1_adjusted,kappa,coverage95",
            "σ, white": "white,sigma,coverage95",
            "σ, AR(1)": "ar1,sigma,coverage95",
        }
    )


def noise_tests() -> str:
    return _by_noise(
        {
            "Rejected, white": "white,lm,reject05",
            "Rejected, AR(1)": "ar1,lm,reject05",
            "The white fit warns": "white,autocorrelated_residuals,share",
        }
    )


def noise_bootstrap() -> str:
    tests = {"LM": ("rho9", "lm"), "Stability": ("break", "stability")}
    rows = [
        [title, name, *(per_cent(f"7,{panel},{model},{way},{test},reject05") for way in ("asymptotic", "bootstrap"))]
        for title, (panel, test) in tests.items()
        for model, name in MODELS.items()
    ]
    return table(["Test", "Model", "By χ²", "By the bootstrap"], rows, 2)


def premium_bands() -> str:
    rows = []
    for model in ("a0_3", "a1_3"):
        fit = f"8,bands,{model},kalman"
        band = [per_cent(f"{fit},yield_10y,coverage90"), cell(f"{fit},yield_10y,width_bp")]
        rows.append([f"`{model}`", cell(f"{fit},replications,n"), *band])
    return table(["Model", "Samples", "Coverage, per cent", "Median width, basis points"], rows, 1)


def bias_correction() -> str:
    quantities = {
        "Gaussian, mean reversion": "2,correction,gaussian1,{},speed",
        "CIR, κ": "5,correction_cir,cir,{},kappa",
        "CIR, θ": "5,correction_cir,cir,{},theta",
    }
    rows = []
    for title, key in quantities.items():
        truth = cell(key.format("kalman") + ",true", 3)
        for estimator, name in {"kalman": "Plain", "corrected": "Corrected"}.items():
            quantity = key.format(estimator)
            moments = [cell(f"{quantity},{statistic}", 3) for statistic in ("mean", "median", "rmse")]
            rows.append([title, name, truth, *moments, per_cent(f"{quantity},coverage95")])
    return table(["Quantity", "Estimate", "Truth", "Mean", "Median", "RMSE", "Coverage, per cent"], rows, 2)


def filter_bias() -> str:
    decimals = {"kappa1": 3, "kappa2": 4, "theta2": 4, "sigma2": 5}
    rows = [["Truth", "", *(cell(f"3,times1,cir2,kalman,{name},true", places) for name, places in decimals.items())]]
    for times in (1, 10, 100, 1000):
        fit = f"3,times{times},cir2,kalman"
        means = [cell(f"{fit},{name},mean", places) for name, places in decimals.items()]
        rows.append([f"{10 * times:,} years", cell(f"{fit},replications,n"), *means])
    return table(["Length", "Samples", "κ₁", "κ₂", "θ₂", "σ₂"], rows, 1)


def emm_weights() -> str:
    measures = {
        "J rejects the true model at 5%, per cent": ("emm_size,ckls,{},chi2,reject05", 0, 100),
        "J rejects the false `cir_rate` at 5%, per cent": ("emm_power,cir_rate,{},chi2,reject05", 0, 100),
        "RMSE of γ": ("emm_size,ckls,{},gamma,rmse", 2, 1),
        "Coverage of γ's 95% interval, per cent": ("emm_size,ckls,{},gamma,coverage95", 0, 100),
    }
    rows = []
    for title, (key, decimals, times) in measures.items():
        samples = cell(f"EMM,{key.partition(',')[0]},ckls,,replications,n")
        both = [cell(f"EMM,{key.format(weights)}", decimals, times) for weights in ("data_weights", "model_weights")]
        rows.append([title, samples, *both])
    return table(["Measure", "Samples", "Weights from the data", "From the model"], rows, 1)

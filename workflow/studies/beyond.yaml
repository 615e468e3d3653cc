title: "Beyond the papers: the affine class, forecasts and term premia"
appendix: true

data:
  curve:
    files: [mcculloch_kwon.csv]
    note: "Data: McCulloch-Kwon yields, monthly."
    source: McCulloch and Kwon (1993), through the R package Ecdat.

# A model stated in formulas: arbitrage-free Nelson-Siegel with independent factors. Each price of risk is the physical
# less the risk-neutral drift, over the volatility.
_afns: &afns
  model:
    name: afns
    parameters:
      {decay: 0.6, kappa1: 0.1, kappa2: 0.4, kappa3: 1, theta1: 0.06, theta2: -0.02, theta3: -0.005,
       sigma1: 0.007, sigma2: 0.015, sigma3: 0.025}
    positive: [decay, kappa1, kappa2, kappa3, sigma1, sigma2, sigma3]
    drift:
      level: kappa1 * (theta1 - level)
      slope: kappa2 * (theta2 - slope)
      curvature: kappa3 * (theta3 - curvature)
    diffusion: {level: [sigma1, 0, 0], slope: [0, sigma2, 0], curvature: [0, 0, sigma3]}
    short_rate: level + slope
    price_of_risk:
      - kappa1 * (theta1 - level) / sigma1
      - (kappa2 * (theta2 - slope) - decay * (curvature - slope)) / sigma2
      - (kappa3 * (theta3 - curvature) + decay * curvature) / sigma3

samples:
  postwar:
    data: curve
    title: 1952 to 1991
    maturities: [3m, 6m, 1y, 3y, 5y, 10y]
    start: 1952-01  # after the Treasury-Federal Reserve Accord freed long yields
    analyses:
      - {kind: fit, table: 1, fits: [a0_2, *afns, a0_3, a1_3]}
      - {kind: diagnostics, table: 2, fits: [a0_3, a1_3]}
      - {kind: forecast, table: 3, fits: [a0_3], horizons: [1y, 3y], maturities: [3m, 1y, 10y]}
      - {kind: premia, table: 4, fits: [*afns, a0_3, a1_3], maturities: [10y]}
      - {kind: backtest, table: 5, fits: [a0_3], start: 1971-01, horizons: [1m, 1y], refit: 2y}
      - kind: regressions
        table: 6
        regression: campbell_shiller
        maturities: [1y, 5y, 10y]
        bootstrap: 499
        with_noise: false
        fits:
          - {model: gaussian2, model_label: constant_prices, fixed: {lambda12: 0, lambda22: 0}}
          - {model: gaussian2, model_label: own_prices}
          - a0_2
          - a0_3

labels: {afns: Nelson–Siegel, "postwar, 1 month ahead": 1 month ahead, "postwar, 12 months ahead": 12 months ahead,
         "postwar, 36 months ahead": 36 months ahead, constant_prices: Constant prices of risk,
         own_prices: Each price moves with its own factor}

tables:
  - id: 1
    caption: Four affine models by Kalman filter.
    where: {parameter: [root_q*, half_life*, noise_*, loglik, bic, lm]}
    without: [{model: afns, parameter: root_q*}]
    errors: beside
    decimals: 4
    decimals_for: {half_life*: 2, root_q*: 3, loglik: 1, bic: 1, lm: 1}
    note: >-
      Robust standard errors in parentheses. Roots and half-lives (years) are those of the mean-reversion matrices, which
      do not depend on how the factors are defined. The Nelson-Siegel roots are its decay, twice, and zero.
  - id: 2
    caption: Residuals and one-step forecast errors.
    where: {statistic: [rmse_bp, autocorr, error_sd, kurtosis, ljung_box, arch]}
    blocks: [model]
    rows: [statistic]
    columns: [parameter]
    decimals: 2
    decimals_for: {rmse_bp: 1, ljung_box: 1, arch: 1}
    note: >-
      The first two rows describe observed less fitted yields; the others, forecast errors over their predicted standard
      deviation. Ljung-Box tests at 12 lags of those errors and of their squares (ARCH) reject at 5% above 21.0.
  - {id: 3, caption: "Forecasts of A0(3) from February 1991, with 90% intervals.", blocks: [panel], columns: [statistic], decimals: 4}
  - id: 4
    caption: The 10-year yield in February 1991, and its term premium over the sample.
    where: {statistic: [fitted, expected_rate, premium, premium_lower, premium_upper, mean_premium, sd_premium]}
    rows: [statistic]
    labels: {premium_lower: "Lower end, 90%", premium_upper: "Upper end, 90%"}
    decimals: 4
  - id: 5
    caption: Forecasts of A0(3) out of sample against a random walk.
    where: {parameter: yield_*}
    blocks: [panel]
    columns: [statistic]
    decimals: 2
    decimals_for: {"*_bp": 0}
    note: >-
      Origins from January 1971, with the model estimated every two years on the data so far. A ratio below 1 and a
      negative Diebold-Mariano (DM) statistic favour the model.
  - id: 6
    caption: Campbell and Shiller's slopes, in the data and in samples from four Gaussian models.
    where: {statistic: [slope, std_error, model_slope, model_slope_lower, model_slope_upper, pvalue]}
    blocks: [model]
    rows: [parameter]
    columns: [statistic]
    labels: {slope: Data, std_error: Its s.e., model_slope: "Model, mean", model_slope_lower: "5%", model_slope_upper: "95%"}
    decimals: 2
    note: >-
      The change in a yield over three months is regressed on its scaled spread over the 3-month yield. Standard errors are
      Newey-West. The first two models have two independent factors. Each model gives 499 samples as long as the data,
      without noise, and the p-value is two-sided. In data and samples alike, a yield stands in for the one three months
      shorter, which raises the slope.

_of: &of {sample: postwar, fit: a0_3}
figures:
  - {<<: *of, id: 1, kind: smoothed_states, fit: a1_3, caption: Smoothed factors of A1(3).}
  - {<<: *of, id: 2, kind: diagnostics, caption: Residual diagnostics of A0(3).}
  - {<<: *of, id: 3, kind: forecast, horizon: 3y, maturities: [3m, 10y], caption: Forecasts of A0(3).}
  - {<<: *of, id: 4, kind: scenarios, fit: a1_3, horizon: 3y, maturities: [3m, 10y], caption: "1,000 scenarios of A1(3)."}
  - {<<: *of, id: 5, kind: premia, maturities: [3y, 10y], caption: Expected short rates and term premia of A0(3).}
  - {<<: *of, id: 6, kind: backtest, caption: "A0(3) against a random walk, out of sample."}

references:
  [duffie_kan_1996, dai_singleton_2000, christensen_diebold_rudebusch_2011, diebold_mariano_1995, mcculloch_kwon_1993,
   campbell_shiller_1991]
findings:
  - claim: The LM test rejects even three Gaussian factors.
    holds_if: value(table="1", model="a0_3", parameter="lm", statistic="pvalue") < 0.05
    evidence: >-
      It is {{ n(0, table="1", model="a0_3", parameter="lm") }} on
      {{ n(table="1", model="a0_3", parameter="lm", statistic="df") }} degrees of freedom ({{ table(1) }}).
  - claim: They forecast the 10-year yield no better than a random walk.
    holds_if: >-
      value(table="5", panel="postwar, 12 months ahead", parameter="yield_10y", statistic="ratio") >= 1
      or value(table="5", panel="postwar, 12 months ahead", parameter="yield_10y", statistic="pvalue") >= 0.05
    evidence: >-
      A year ahead, their RMSE is
      {{ n(2, table="5", panel="postwar, 12 months ahead", parameter="yield_10y", statistic="ratio") }} times its own
      ({{ table(5) }}).

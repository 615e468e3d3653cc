title: "Robustness: what survives of the Kalman filter papers"
appendix: true

data:
  months:
    files: [mcculloch_kwon.csv]
    interpolate: [9m]
    note: "Data: McCulloch-Kwon yields. The 9-month yield is interpolated between 6 and 11 months."
    source: McCulloch and Kwon (1993), through the R package Ecdat.

_white: &white {estimator_label: white}
_ar1: &ar1 {options: {noise_process: ar1}, estimator_label: ar1}
_fits:
  - &vasicek {model: vasicek, <<: *white}
  - &vasicek_ar1 {model: vasicek, <<: *ar1}
  - &cir {model: cir, <<: *white}
  - &cir_ar1 {model: cir, <<: *ar1}
  - &cir2 {model: cir2, <<: *white}
  - &cir2_ar1 {model: cir2, <<: *ar1}
_exact: &exact
  kind: fit
  table: 3
  fits: [*cir, {model: cir, estimator: exact_filter}, *cir2, {model: cir2, estimator: exact_filter}]
_stability: &stability {kind: stability, table: 4, parameters: model, bootstrap: 99, quick: {bootstrap: 19}}

samples:
  bills:
    data: months
    title: Bills, 1964–91
    maturities: [1m, 3m, 6m, 9m]
    start: 1964-07
    analyses:
      - {kind: fit, table: 1, fits: [*vasicek, *vasicek_ar1, *cir, *cir_ar1, *cir2, *cir2_ar1]}
      - *exact
      - {<<: *stability, fits: [*vasicek, *vasicek_ar1, *cir, *cir_ar1], breaks: &experiment [1979-11, 1982-10]}
      - {kind: stability, table: 4, parameters: model, fits: [*cir2], breaks: *experiment}
      - {kind: rolling, table: R, fits: [*cir_ar1], window: 8y, every: 1y}
  curve:
    data: months
    title: The curve, 1960–87
    maturities: [3m, 6m, 5y, 10y]
    start: 1960-01
    end: 1987-02
    analyses:
      - {kind: fit, table: 2, fits: [*cir, *cir_ar1, *cir2, *cir2_ar1]}
      - *exact
      - {<<: *stability, fits: [*cir, *cir_ar1], breaks: [1979-01]}
      - {kind: stability, table: 4, parameters: model, fits: [*cir2, *cir2_ar1], breaks: [1979-01]}

labels: {white: White, ar1: AR(1), bills: "Bills, 1964–91", curve: "The curve, 1960–87"}

_estimates: &estimates
  where:
    parameter: [theta, theta1, kappa, kappa1, sigma, sigma1, lambda, lambda1, theta2, kappa2, sigma2, lambda2,
                noise_*, rho, loglik, lm]
  merge: {theta: theta1, kappa: kappa1, sigma: sigma1, lambda: lambda1}
  columns: [model, estimator]
  errors: below
  decimals: 4
  decimals_for: {loglik: 1, lm: 1}
  note: >-
    Robust standard errors in parentheses. Noise is the unconditional standard deviation of a yield's measurement error,
    and ρ its monthly autocorrelation. The log-likelihoods include the 2π term, which Chen and Scott's tables omit.
tables:
  - {<<: *estimates, id: 1, caption: "Duan and Simonato's models with white and AR(1) noise: bills, 1964–91."}
  - {<<: *estimates, id: 2, errors: beside, caption: "Chen and Scott's models with white and AR(1) noise: the curve, 1960–87."}
  - id: 3
    caption: Quasi-maximum likelihood against exact maximum likelihood, with white noise.
    where:
      parameter: [kappa, kappa1, sigma, sigma1, kappa_plus_lambda, kappa_plus_lambda1, kappa_theta, kappa_theta1,
                  theta2, kappa2, sigma2, kappa_plus_lambda2, kappa_theta2, loglik]
    merge: {kappa: kappa1, sigma: sigma1, kappa_plus_lambda: kappa_plus_lambda1, kappa_theta: kappa_theta1}
    blocks: [panel]
    columns: [model, estimator]
    labels: {white: Quasi, exact_filter: Exact}
    errors: beside
    decimals: 4
    decimals_for: {loglik: 1, kappa_theta*: 5}
    note: Robust standard errors in parentheses. Each log-likelihood is the estimator's own, at its maximum.
  - id: 4
    caption: Tests that the model's parameters are the same in the papers' subperiods.
    where: {parameter: [stability, failed]}
    blocks: [panel]
    rows: [model, estimator]
    columns: [statistic]
    labels: {estimate: LM, df: d.f., pvalue: χ² p-value, n: Failed samples}
    decimals: 3
    decimals_for: {estimate: 1}
    note: >-
      New periods begin in November 1979 and October 1982 for the bills, and in January 1979 for the curve. The
      bootstrap draws 99 samples, so its least p-value is 0.01.

figures:
  - id: 1
    kind: rolling
    sample: bills
    fit: cir/ar1
    parameters: [sigma, kappa, kappa_plus_lambda, rho]
    caption: One-factor CIR with AR(1) noise on eight-year windows of the bills, by the window's last date.

references: [bollerslev_wooldridge_1992, cox_ingersoll_ross_1985, mcculloch_kwon_1993]
findings:
  - claim: Duan and Simonato's rejection of one factor survives AR(1) noise.
    holds_if: >-
      [value(table="1", model="vasicek", estimator="ar1", parameter="lm", statistic="pvalue"),
       value(table="1", model="cir", estimator="ar1", parameter="lm", statistic="pvalue")]|max < 0.01
    evidence: >-
      LM for CIR falls from {{ n(0, table="1", model="cir", estimator="white", parameter="lm") }} to
      {{ n(0, table="1", model="cir", estimator="ar1", parameter="lm") }} ({{ table(1) }}).
  - claim: Chen and Scott's second factor survives AR(1) noise.
    holds_if: >-
      value(table="2", model="cir2", estimator="ar1", parameter="bic")
      < value(table="2", model="cir", estimator="ar1", parameter="bic")
    evidence: >-
      It adds {{ number(value(table="2", model="cir2", estimator="ar1", parameter="loglik")
      - value(table="2", model="cir", estimator="ar1", parameter="loglik"), 0) }} log points ({{ table(2) }}).
  - claim: On the bills, quasi-ML is over two standard errors from exact ML.
    holds_if: >-
      (value(table="3", panel="bills", model="cir2", estimator="white", parameter="sigma1")
      - value(table="3", panel="bills", model="cir2", estimator="exact_filter", parameter="sigma1"))|abs
      > 2 * value(table="3", panel="bills", model="cir2", estimator="exact_filter", parameter="sigma1", statistic="se")
    evidence: >-
      With two factors, σ₁ is {{ n(3, table="3", panel="bills", model="cir2", estimator="white", parameter="sigma1") }}
      against {{ n(3, table="3", panel="bills", model="cir2", estimator="exact_filter", parameter="sigma1") }}
      ({{ table(3) }}).
  - claim: CIR's parameters differ before, during and after 1979–82.
    holds_if: >-
      value(table="4", panel="bills", model="cir", estimator="ar1", parameter="stability", statistic="pvalue") < 0.05
    evidence: >-
      With AR(1) noise, p is
      {{ n(3, table="4", panel="bills", model="cir", estimator="ar1", parameter="stability", statistic="pvalue") }}
      ({{ table(4) }}).

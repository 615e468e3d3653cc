title: "Small samples: a bootstrap test and a bias correction"
appendix: true

data:
  curve:
    files: [mcculloch_kwon.csv]
    note: "Data: McCulloch-Kwon yields."
    source: McCulloch and Kwon (1993), through the R package Ecdat.

_bills: &bills
  data: curve
  maturities: [3m, 6m, 12m]
  analyses: [{kind: bootstrap_lm, table: 1, fits: [vasicek, cir], quick: {replications: 19}}]
samples:
  early: {<<: *bills, title: 1981-1985, start: 1981, end: 1985}
  late: {<<: *bills, title: 1986-1990, start: 1986, end: 1990}
  curve:
    data: curve
    title: 1972-1991
    maturities: [3m, 1y, 10y]
    start: 1972-01
    analyses:
      - kind: bias_correction
        table: 2
        fits: [{model: gaussian1, options: {noise: common}}]
        replications: 499
        quick: {replications: 39}

labels: {speed: "Mean reversion, κ − λ₂", mean_rate: Mean short rate}

tables:
  - id: 1
    caption: The LM test with its χ² and bootstrap p-values.
    where: {parameter: [lm, failed]}
    rows: [panel, model]
    columns: [statistic]
    labels: {estimate: LM, pvalue: χ² p-value, n: Failed samples}
    decimals: 2
    note: Monthly yields at 3, 6 and 12 months. The bootstrap draws 199 samples, so its least p-value is 0.005.
  - id: 2
    caption: The one-factor Gaussian model with an affine price of risk, before and after bias correction.
    where: {parameter: [speed, lambda1, lambda2, kappa_theta, kappa, sigma, noise]}
    columns: [statistic]
    labels: {lower: "95%, from", upper: to}
    note: Monthly yields at 3 months, 1 year and 10 years, 1972-1991.

references: [mcculloch_kwon_1993]
findings:
  - claim: The LM test's rejection of CIR in five years of data survives a bootstrap.
    holds_if: value(panel="early", model="cir", parameter="lm", statistic="bootstrap_pvalue") < 0.05
    evidence: >-
      p is {{ n(3, panel="early", model="cir", parameter="lm", statistic="bootstrap_pvalue") }} in the earlier span
      ({{ table(1) }}).
  - claim: Mean reversion cannot be told from zero once its bias is allowed for.
    holds_if: value(table="2", parameter="speed", statistic="lower") <= 0.001
    evidence: >-
      Its interval is {{ n(2, table="2", parameter="speed", statistic="lower") }} to
      {{ n(2, table="2", parameter="speed", statistic="upper") }} ({{ table(2) }}).

title: "Duan and Simonato: affine models by Kalman filter"
citation: >-
  J.-C. Duan and J.-G. Simonato (1995), Estimating and Testing Exponential-Affine Term Structure Models by Kalman
  Filter, CIRANO Scientific Series 95s-44.
published: duan_simonato.csv

data:
  bills:
    bundled:
      files: [mcculloch_kwon.csv]
      interpolate: [9m]
      note: >-
        Data: McCulloch-Kwon yields, which end in February 1991, in place of the paper's Fama-Bliss file. The 9-month
        yield is interpolated between 6 and 11 months.
      source: McCulloch and Kwon (1993), through the R package Ecdat.
    public:
      files:
        - name: zeroyld1.txt
          url: https://www.asc.ohio-state.edu/mcculloch.2/ts/mcckwon/zeroyld1.txt
          copies:
            - url: https://raw.githubusercontent.com/martin-sn/AFE/b47623aaec66e2895a8e30d11744174a5bc772e9/Term%20Structure/Data/zeroyld1.txt
              sha256: d2e46e7f7a8afa63d416296d8b97356ff1e511e5f0d779ae92729aa0c58ef4d0
          maturities: [1m, 3m, 6m, 9m]
          end: 1969-12
        - name: FBFITTED.txt
          url: https://www.sas.upenn.edu/~fdiebold/papers/paper49/FBFITTED.txt
          copies:
            - url: https://raw.githubusercontent.com/1IfByLAN2IfByC/Diebold_BondYield/a1ed9d8c1dc0c554b6244e98c57801fed62e243d/Data/FBFitted.txt
              sha256: dcc8aa9d33cae264efe3ee6ea4044b3fd42270d056e2e521f3e442271978adca
          columns: [1m, 3m, 6m, 9m, 12m, 15m, 18m, 21m, 24m, 30m, 3y, 4y, 5y, 6y, 7y, 8y, 9y, 10y]
          maturities: [1m, 3m, 6m, 9m]
      note: "Data: McCulloch-Kwon yields to December 1969, then Diebold and Li's unsmoothed Fama-Bliss yields."
      source: McCulloch and Kwon (1993); Diebold and Li (2006).

_sample: &sample {data: bills, maturities: [1m, 3m, 6m, 9m]}
_summary: &summary {kind: summary, table: 1}
_fits: &fits {kind: fit, fits: [vasicek, cir, cir2]}
samples:
  full:
    <<: *sample
    title: Full sample
    start: 1964-07
    end: 1992-02
    analyses: [*summary, {<<: *fits, table: 2A}]
  pre1979:
    <<: *sample
    title: To October 1979
    start: 1964-07
    end: 1979-10
    analyses: [*summary, {<<: *fits, table: 2B}]
  post1982:
    <<: *sample
    title: From October 1982
    start: 1982-10  # Table 2C's heading says 1983; the text, Table 1 and the estimates point to 1982
    end: 1992-02
    analyses: [*summary, {<<: *fits, table: 2C}]

_design: &design
  maturities: [1m, 3m, 6m, 9m]
  frequency: monthly
  dates: 350
  first_state: mean
  seconds: 0.004
  statistics: &statistics [median, mean, sd, coverage25, coverage50, coverage75, coverage95]
  test_statistics: [coverage95]
_vasicek: &vasicek
  <<: *design
  model: vasicek
  truth: {theta: 0.05, kappa: 0.06, sigma: 0.02, lambda: 0.8, noise: 0.001}
_cir: &cir
  <<: *design
  model: cir
  truth: {theta: 0.06, kappa: 0.3, sigma: 0.075, lambda: -0.3, noise: 0.001}
experiments:
  vasicek_T150: {<<: *vasicek, table: 3A, panel: T150, dates: 150}
  vasicek_T350: {<<: *vasicek, table: 3A, panel: T350}
  vasicek_fast:
    {<<: *vasicek, table: 3B, panel: kappa0.5, truth: {theta: 0.1, kappa: 0.5, sigma: 0.05, lambda: 1, noise: 0.001}}
  vasicek_slow:
    {<<: *vasicek, table: 3B, panel: kappa0.01, truth: {theta: 0.1, kappa: 0.01, sigma: 0.05, lambda: 1, noise: 0.001}}
  cir_T150: {<<: *cir, table: 4A, panel: T150, dates: 150}
  cir_T350: {<<: *cir, table: 4A, panel: T350}
  cir_fast:
    {<<: *cir, table: 4B, panel: kappa0.5, truth: {theta: 0.1, kappa: 0.5, sigma: 0.05, lambda: -1, noise: 0.001}}
  cir_slow:
    {<<: *cir, table: 4B, panel: kappa0.01, truth: {theta: 0.1, kappa: 0.01, sigma: 0.05, lambda: -1, noise: 0.001}}

labels: {T150: T = 150, T350: T = 350, kappa0.5: κ = 0.5, kappa0.01: κ = 0.01}

_estimates: &estimates
  where: {parameter: [theta, theta1, kappa, kappa1, sigma, sigma1, lambda, lambda1, theta2, kappa2, sigma2, lambda2, noise_*, loglik, lm]}
  merge: {theta: theta1, kappa: kappa1, sigma: sigma1, lambda: lambda1}
  errors: beside
  decimals: 4
  decimals_for: {loglik: 2, lm: 2}
  note: Robust standard errors in parentheses. Noise is the standard deviation of each yield's measurement error.
_simulation: &simulation
  where:
    parameter: [theta, kappa, sigma, lambda, noise_*, lm]
    statistic: ["true", median, mean, sd, coverage*]
  blocks: [panel]
  rows: [statistic]
  columns: [parameter]
  labels: {noise_1m: 1m, noise_3m: 3m, noise_6m: 6m, noise_9m: 9m, lm: LM}
  decimals: 4
  decimals_for: {coverage*: 3}
  note: >-
    Columns 1m to 9m are the noise standard deviations. Coverage is the share of robust confidence intervals that hold
    the true value; for the LM test, the share not rejected at 5%.
tables:
  - id: 1
    caption: Summary statistics of the monthly yields.
    where: {parameter: yield_*}
    blocks: [panel]
    columns: [statistic]
    decimals: 4
  - {<<: *estimates, id: 2A, caption: "Quasi-maximum likelihood estimates, full sample."}
  - {<<: *estimates, id: 2B, caption: "Quasi-maximum likelihood estimates, to October 1979."}
  - {<<: *estimates, id: 2C, caption: "Quasi-maximum likelihood estimates, from October 1982."}
  - {<<: *simulation, id: 3A, caption: "Monte Carlo results for the Vasicek model, by sample size."}
  - {<<: *simulation, id: 3B, caption: "Monte Carlo results for the Vasicek model, by mean reversion (T = 350)."}
  - {<<: *simulation, id: 4A, caption: "Monte Carlo results for the CIR model, by sample size."}
  - {<<: *simulation, id: 4B, caption: "Monte Carlo results for the CIR model, by mean reversion (T = 350)."}

figures:
  - id: P
    kind: agreement
    caption: >-
      Duan and Simonato: rebuilt against printed values. Points on the line agree. The last panel gives each gap in standard errors,
      and its end bins hold all larger ones.
  - {id: 1, kind: yields, sample: full, samples: [pre1979, post1982], caption: "US yields of 1 to 9 months, with Duan and Simonato's two subperiods shaded."}
  - {id: 2, kind: fits, show: factors, sample: full, caption: "Filtered factors, full sample."}
  - {id: 3, kind: fits, show: curves, sample: full, caption: "Fitted and observed curves, on average and on three extreme dates."}
  - {id: 4, kind: fits, show: residuals, sample: full, fits: [cir, cir2], caption: "Observed less fitted yields, with one and two factors."}
  - id: 5
    kind: estimates
    experiments: [vasicek_T350, vasicek_slow, cir_T350, cir_slow]
    caption: Sampling distributions of the estimates, T = 350. The end bins hold any outliers.
  - id: 6
    kind: test_statistic
    experiments: [vasicek_T150, vasicek_T350, vasicek_fast, vasicek_slow, cir_T150, cir_T350, cir_fast, cir_slow]
    caption: >-
      Quantiles of the LM statistic under the true model, against those of its χ² limit. Points above the dashed line
      are rejections at 5%.

reasons:
  - where: {table: 3B, panel: kappa0.01, parameter: theta}
    see: explanations/2
    reason: >-
      The printed estimates of θ are too close to the truth for this likelihood: further replications give a standard
      deviation of {{ n(3, panel="vasicek_slow", parameter="theta", statistic="sd") }}. A conjecture: if half of the
      paper's climbs left θ, in which the likelihood is nearly flat, at the truth, that would be
      {{ n(3, panel="theta_unmoved", parameter="theta", statistic="sd") }}, and the 25% and 50% coverage
      {{ n(2, panel="theta_unmoved", parameter="theta", statistic="coverage25") }} and
      {{ n(2, panel="theta_unmoved", parameter="theta", statistic="coverage50") }}. That share was chosen to fit.
  - where: {table: 3B, panel: kappa0.01, parameter: lm}
    see: explanations/2
    reason: >-
      Unexplained. In further replications the test keeps its size: it accepts the true model in a share of
      {{ n(3, panel="vasicek_slow", parameter="lm", statistic="coverage95") }}.
  - where: {table: 3B, panel: kappa0.01, parameter: kappa}
    see: explanations/2
    reason: >-
      Further replications give {{ n(3, panel="vasicek_slow", parameter="kappa", statistic="coverage50") }} and
      {{ n(3, panel="vasicek_slow", parameter="kappa", statistic="coverage95") }} for the 50% and 95% coverage, so our
      values are no accident. Why the printed ones are lower is unexplained.
  - where: {table: 4A, panel: T350, parameter: noise_1m}
    see: explanations/2
    reason: >-
      Simulation noise, in opposite directions: further replications give
      {{ n(2, panel="cir_T350", parameter="noise_1m", statistic="coverage50") }},
      {{ n(2, panel="cir_T350", parameter="noise_1m", statistic="coverage75") }} and
      {{ n(2, panel="cir_T350", parameter="noise_1m", statistic="coverage95") }}, between our values and the printed ones.
  - where: {table: 2C, parameter: [theta2, kappa2]}
    reason: >-
      The paper's maximum has θ₂ and κ₂ at zero, where its printed standard errors are not meaningful. On our data
      the best maximum has both small but positive.
  - where: {table: 2*, parameter: noise_*}
    reason: "Different data: each source smooths bill prices in its own way, and the noise estimates measure just that."
  - where: {table: 2*, model: cir2}
    reason: >-
      Different data: the fast factor is identified by the curvature between 1 and 9 months, which depends on how a
      source smooths bill prices. Neither the bundled nor the public yields are the paper's Fama-Bliss file.
  - where: {table: 2*}
    reason: "Different data: stand-ins for the paper's Fama-Bliss file."

references:
  [vasicek_1977, cox_ingersoll_ross_1985, duffie_kan_1996, bollerslev_wooldridge_1992, mcculloch_kwon_1993, diebold_li_2006]

overview:
  question: Can the Kalman filter estimate affine models, and do they fit Treasury bills?
  figures: [P, 1]
  caption: "Duan and Simonato: the main printed values beside ours."
  note: The printed values are model-transcribed from OCR text.
  rows:
    - {label: "One-factor CIR, full sample (their Table 2A)"}
    - {label: "Long-run mean θ, per cent", cell: {table: 2A, model: cir, parameter: theta}, times: 100, decimals: 2}
    - {label: Mean reversion κ, cell: {table: 2A, model: cir, parameter: kappa}, decimals: 3}
    - {label: Volatility σ, cell: {table: 2A, model: cir, parameter: sigma}, decimals: 4}
    - {label: Price of risk λ, cell: {table: 2A, model: cir, parameter: lambda}, decimals: 3}
    - {label: "LM statistic, full sample (their Table 2A)"}
    - {label: Vasicek, cell: {table: 2A, model: vasicek, parameter: lm}, decimals: 0}
    - {label: One-factor CIR, cell: {table: 2A, model: cir, parameter: lm}, decimals: 0}
    - {label: Two-factor CIR, cell: {table: 2A, model: cir2, parameter: lm}, decimals: 0}
    - {label: "Simulated CIR, κ = 0.3, 150 months (their Table 4A)"}
    - {label: Mean estimate of κ, cell: {table: 4A, panel: T150, parameter: kappa, statistic: mean}, decimals: 3}
    - {label: Coverage of the 95% interval for θ, cell: {table: 4A, panel: T150, parameter: theta, statistic: coverage95}, decimals: 3}
    - {label: Share that the 5% LM test accepts, cell: {table: 4A, panel: T150, parameter: lm, statistic: coverage95}, decimals: 3}
    - {label: "Simulated CIR, κ = 0.01, 350 months (their Table 4B)"}
    - {label: Mean estimate of κ, cell: {table: 4B, panel: kappa0.01, parameter: kappa, statistic: mean}, decimals: 4}
    - {label: Coverage of the 95% interval for θ, cell: {table: 4B, panel: kappa0.01, parameter: theta, statistic: coverage95}, decimals: 3}

claims:
  - id: reliable
    claim: The estimator is reasonably reliable in samples of moderate size, even 150 months.
    section: 1, 4
    confirmed_if: >-
      (value(table="4A", panel="T150", parameter="kappa", statistic="mean")
       / value(table="4A", panel="T150", parameter="kappa", statistic="true") - 1)|abs < 0.15
      and [value(table="3A", panel="T150", parameter="theta", statistic="coverage95"),
           value(table="3A", panel="T150", parameter="kappa", statistic="coverage95"),
           value(table="4A", panel="T150", parameter="theta", statistic="coverage95"),
           value(table="4A", panel="T150", parameter="kappa", statistic="coverage95")]|min > 0.85
    evidence: >-
      For CIR, κ averages {{ n(2, table="4A", panel="T150", parameter="kappa", statistic="mean") }} for a true
      {{ n(2, table="4A", panel="T150", parameter="kappa", statistic="true") }}, and the 95 per cent intervals for θ and κ hold the
      truth in {{ n(0, 100, table="4A", panel="T150", parameter="theta", statistic="coverage95") }} and
      {{ n(0, 100, table="4A", panel="T150", parameter="kappa", statistic="coverage95") }} per cent of samples ({{ table("4A") }}).
  - id: unit_root
    claim: Close to a random walk, CIR's mean and speed are biased and their intervals fail.
    section: 4
    confirmed_if: >-
      value(table="4B", panel="kappa0.01", parameter="theta", statistic="coverage95") < 0.75
      and value(table="4B", panel="kappa0.01", parameter="kappa", statistic="mean")
      > 1.5 * value(table="4B", panel="kappa0.01", parameter="kappa", statistic="true")
    evidence: >-
      The mean estimate of κ is {{ n(3, table="4B", panel="kappa0.01", parameter="kappa", statistic="mean") }} for a true
      {{ n(3, table="4B", panel="kappa0.01", parameter="kappa", statistic="true") }}, and the interval for θ covers in
      {{ n(0, 100, table="4B", panel="kappa0.01", parameter="theta", statistic="coverage95") }} per cent of samples ({{ table("4B") }}).
  - claim: Their Lagrange multiplier test rejects true models slightly too often.
    section: 4
    confirmed_if: >-
      0.88 < [value(table="3A", panel="T150", parameter="lm", statistic="coverage95"),
              value(table="3A", panel="T350", parameter="lm", statistic="coverage95"),
              value(table="4A", panel="T150", parameter="lm", statistic="coverage95"),
              value(table="4A", panel="T350", parameter="lm", statistic="coverage95")]|sum / 4 < 0.94
    evidence: >-
      At a nominal 5 per cent and with 150 months, it rejects Vasicek's model in
      {{ number(100 - 100 * value(table="3A", panel="T150", parameter="lm", statistic="coverage95"), 1) }} per cent of samples and CIR in
      {{ number(100 - 100 * value(table="4A", panel="T150", parameter="lm", statistic="coverage95"), 1) }}
      ({{ table("3A") }} and {{ table("4A") }}).
  - claim: On Treasury bills, the test strongly rejects all three models in all three samples.
    section: 3
    confirmed_if: >-
      [value(table="2A", model="vasicek", parameter="lm", statistic="pvalue"),
       value(table="2A", model="cir", parameter="lm", statistic="pvalue"),
       value(table="2A", model="cir2", parameter="lm", statistic="pvalue"),
       value(table="2B", model="vasicek", parameter="lm", statistic="pvalue"),
       value(table="2B", model="cir", parameter="lm", statistic="pvalue"),
       value(table="2B", model="cir2", parameter="lm", statistic="pvalue"),
       value(table="2C", model="vasicek", parameter="lm", statistic="pvalue"),
       value(table="2C", model="cir", parameter="lm", statistic="pvalue"),
       value(table="2C", model="cir2", parameter="lm", statistic="pvalue")]|max < 0.01
    evidence: >-
      The smallest of the nine statistics is
      {{ number(results.select(table=["2A", "2B", "2C"], parameter="lm", statistic="estimate")|map(attribute="value")|min, 0) }}
      ({{ table("2A") }} to {{ table("2C") }}).
  - claim: Volatility is lower before and after 1979–82, which points to a break.
    section: 3
    confirmed_if: >-
      [value(table="2B", model="cir", parameter="sigma"), value(table="2C", model="cir", parameter="sigma")]|max
      < value(table="2A", model="cir", parameter="sigma")
      and [value(table="2B", model="vasicek", parameter="sigma"), value(table="2C", model="vasicek", parameter="sigma")]|max
      < value(table="2A", model="vasicek", parameter="sigma")
    evidence: >-
      CIR's σ is {{ n(3, table="2A", model="cir", parameter="sigma") }} over the whole sample,
      {{ n(3, table="2B", model="cir", parameter="sigma") }} before and {{ n(3, table="2C", model="cir", parameter="sigma") }} after.
  - claim: The second of two CIR factors is close to a random walk.
    section: 3.2
    confirmed_if: value(table="2A", model="cir2", parameter="kappa2") < 0.05
    evidence: Its mean reversion is {{ n(3, table="2A", model="cir2", parameter="kappa2") }} a year ({{ table("2A") }}).

title: "Bianchi, Cesari and Panattoni: seven estimators of the CIR short rate"
citation: >-
  C. Bianchi, R. Cesari and L. Panattoni (1994), Alternative Estimators of the Cox, Ingersoll and Ross Model of the Term
  Structure of Interest Rates: A Monte Carlo Comparison, Banca d'Italia, Temi di discussione 236.
published: bianchi_cesari_panattoni.csv

_fits:
  - &ctml {model: cir, estimator: ctml}
  - &lde {model: cir, estimator: lde}
  - &cme {model: cir, estimator: cme}
  - &ols {model: cir, estimator: ols}
  - &gmm {model: cir, estimator: gmm}
  - &dtml {model: cir, estimator: dtml}
_all: &all [*ctml, *lde, *cme, *ols, *gmm, *dtml]
_process: &process {model: cir, truth: {kappa: 0.3, theta: 0.1, sigma: 0.06}, steps_a_year: 8760}
_bill: &bill {maturity: 3m, price_of_risk: -0.03}
_ten: &ten {<<: *bill, years: [10], fits: [*ctml, *lde, *cme, *ols, *gmm]}
_start: &start {<<: *bill, table: F, years: [2, 5, 10, 20], fits: [*ctml, *lde, *ols]}
_scheme: &scheme {<<: *bill, table: A, years: [20], fits: [*ctml, *ols]}

experiments:
  paths:
    <<: *process
    kind: short_rate
    table: text
    panel: base
    replications: 200
    seconds: 0.4
    statistics: [bias_pct, rmse_pct, t, mean, sd, coverage95]
    outliers: {kappa: [0, null], theta: [0, 0.4]}
    ranking: {of: 1, table: R, best: {theta: ctml, sigma: lde}}  # the best of section 5, B
    views:
      - {<<: *bill, table: 1, panel: "years{years}", years: [2, 5, 10, 20, 50, 100, 200], fits: *all}
      - {<<: *bill, table: 2, panel: "years{years}", years: [1, 2, 5, 10, 20, 50, 100], per_year: 365, fits: *all}
      - {table: 3, panel: "years{years}", years: [2, 5, 10, 20, 50, 100, 200], fits: *all}
      - {<<: *scheme, panel: euler}
      - {<<: *scheme, panel: milstein, scheme: milstein}
      - {<<: *scheme, panel: talay, scheme: talay}
      - table: 6
        panel: years{years}
        years: [2, 20]
        fits:
          - {<<: *ctml, estimator_label: cauchy, options: {sums: cauchy}}
          - {<<: *ctml, estimator_label: trapezoid}
          - {<<: *ctml, estimator_label: simpson, options: {sums: simpson}}
          - {<<: *ctml, estimator_label: root, options: {variation: root}}
      - table: 6
        panel: years20  # in two years, iterated weights sometimes diverge
        years: [20]
        fits:
          - {<<: *gmm, estimator_label: two_step}
          - {<<: *gmm, estimator_label: iterated, options: {weights: iterated}}
      - {table: D, panel: hourly_years2, years: [2], per_year: 8760, fits: [*ctml, *lde, *ols]}
      - {<<: *ten, table: E, panel: instant, maturity: null}
      - {<<: *ten, table: E, panel: 1d, maturity: 1d}
      - {<<: *ten, table: E, panel: 1w, maturity: 1w}
      - {<<: *ten, table: E, panel: 1m, maturity: 1m}
      - {<<: *ten, table: E, panel: 3m}
      - {<<: *ten, table: E, panel: 6m, maturity: 6m}
      - {<<: *ten, table: E, panel: 1y, maturity: 1y}
      - {<<: *ten, table: E, panel: lambda-0.1, price_of_risk: -0.1}
      - {<<: *ten, table: E, panel: lambda0, price_of_risk: 0}
      - {<<: *ten, table: E, panel: lambda0.03, price_of_risk: 0.03}
      - {<<: *start, panel: "start0.75_years{years}", first_rate: 0.75}
      - {<<: *start, panel: "start1.25_years{years}", first_rate: 1.25}
      - <<: *bill
        table: G
        panel: indirect_years25
        years: [25]
        fits:
          - *ols
          - {model: cir, estimator: ies, options: {price_of_risk: -0.03, paths: 1}}  # one sample, as in section 3.7
  prices:
    <<: [*process, *bill]
    kind: price_effects
    table: H
    panel: bond_price_month{months}
    multiples: {sigma: 0.95, kappa: 2, theta: 1.02}
    months: [1, 12]
    seconds: 0.002

copies:
  - {where: {table: [D, F, G, H]}, to: {table: text}}

labels:
  years1: 1 year
  years2: 2 years
  years5: 5 years
  years10: 10 years
  years20: 20 years
  years50: 50 years
  years100: 100 years
  years200: 200 years
  hourly_years2: "2 years, hourly"
  indirect_years25: 25 years
  bond_price_month1: After 1 month
  bond_price_month12: After 12 months
  instant: Short rate
  lambda-0.1: "3m, λ = −0.1"
  lambda0: "3m, λ = 0"
  lambda0.03: "3m, λ = 0.03"
  start0.75_years2: "0.75 θ, 2 years"
  start0.75_years5: "0.75 θ, 5 years"
  start0.75_years10: "0.75 θ, 10 years"
  start0.75_years20: "0.75 θ, 20 years"
  start1.25_years2: "1.25 θ, 2 years"
  start1.25_years5: "1.25 θ, 5 years"
  start1.25_years10: "1.25 θ, 10 years"
  start1.25_years20: "1.25 θ, 20 years"
  euler: Euler
  milstein: Milstein
  talay: Talay
  cauchy: "CTML, Cauchy sums"
  trapezoid: "CTML, trapezoids"
  simpson: "CTML, Simpson's rule"
  root: "CTML, σ from √r"
  iterated: "GMM, iterated"
  two_step: "GMM, two steps"

_parameters: &parameters [sigma, kappa, theta]
_estimators: &estimators [ctml, lde, cme, ols, gmm, dtml]
_errors: &errors
  where: {estimator: [ctml, lde, cme, ols, gmm, dtml, sample_mean], parameter: *parameters, statistic: [bias_pct, rmse_pct, t]}
  blocks: [panel]
  rows: [estimator]
  columns: [statistic, parameter]
  decimals: 2
  note: >-
    Bias and root mean square error in per cent of the true value. As in the paper, t is the bias over the standard
    deviation of the estimates. Outlying samples are left out, and are counted in a table of their own.
tables:
  - {<<: *errors, id: 1, caption: "Monthly observations of the 3-month yield."}
  - {<<: *errors, id: 2, caption: "Daily observations of the 3-month yield."}
  - {<<: *errors, id: 3, caption: "Monthly observations of the short rate itself."}
  - id: 4
    caption: Samples set aside as outliers.
    where: {table: [1, 2, 3], panel: [years1, years*], parameter: outliers}
    rows: [table]
    columns: [panel]
    labels: {1: Monthly yield, 2: Daily yield, 3: Monthly short rate}
    note: A sample is an outlier if any estimator fails on it, or gives κ ≤ 0 or a θ outside 0 to 40 per cent.
  - id: 5
    caption: Coverage of 95 per cent confidence intervals, monthly observations of the short rate.
    where: {table: 3, panel: [years5, years20, years100], parameter: *parameters, statistic: coverage95}
    rows: [estimator]
    columns: [panel, parameter]
    decimals: 2
  - id: 6
    caption: Variants of CTML and GMM, monthly observations of the short rate.
    where: {parameter: *parameters, statistic: [bias_pct, rmse_pct]}
    blocks: [panel]
    rows: [estimator]
    columns: [statistic, parameter]
    decimals: 2
  - id: A
    caption: Mean estimates under three simulation schemes, on the same random numbers (20 years).
    where: {estimator: [ctml, ols], parameter: *parameters, statistic: mean}
    rows: [panel]
    columns: [estimator, parameter]
    decimals: 6
  - <<: *errors
    id: D
    caption: Hourly observations of the short rate.
    note: Bias and root mean square error in per cent of the true value. Outlying samples are left out.
  - id: E
    caption: Bias in per cent, by the maturity and price of risk of the yield that stands in for the short rate.
    where: {estimator: [ctml, lde, ols, gmm], parameter: *parameters, statistic: bias_pct}
    blocks: [parameter]
    rows: [panel]
    columns: [estimator]
    decimals: 2
    note: Ten years of monthly data; λ = −0.03 unless given.
  - id: F
    caption: Bias in per cent when the short rate starts away from its long-run mean.
    where: {parameter: [theta, kappa], statistic: bias_pct}
    rows: [panel]
    columns: [parameter, estimator]
    decimals: 1
  - id: G
    caption: Least squares and indirect inference, 25 years of monthly 3-month yields.
    where: {estimator: [ols, ies], parameter: [kappa, theta, sigma], statistic: [mean, sd, bias_pct]}
    columns: [estimator, statistic]
    decimals: 3
    decimals_for: {bias_pct: 1}
    note: >-
      IES simulates one sample. Outlying samples, mostly those in which it finds no mean reversion, are left out for
      both estimators, which raises their mean κ.
  - id: H
    caption: Effect of one biased parameter on the price of a 3-month bond.
    where: {statistic: [price_effect, sd]}
    columns: [panel, statistic]
    powers: {sigma: 6, kappa: 6, theta: 6}
    labels: {sigma: "σ 5% too low: effect", kappa: "κ 100% too high: effect", theta: "θ 2% too high: effect", price_effect: Mean}
    decimals: 1
  - id: R
    caption: How much worse each estimator is than the one that the paper ranks first, on the same monthly samples.
    where: {panel: [years2, years5, years20, years100], parameter: [theta, sigma], statistic: [rmse_gap_pct, rmse_gap_t, bias_gap_pct, bias_gap_t], estimator: *estimators}
    blocks: [panel]
    rows: [estimator]
    columns: [parameter, statistic]
    labels: {theta: "θ, against CTML", sigma: "σ, against LDE", rmse_gap_pct: RMSE, rmse_gap_t: t, bias_gap_pct: Bias, bias_gap_t: t}
    decimals: 2
    decimals_for: {"*_t": 1}
    note: >-
      Differences in the RMSE and in the absolute bias, in per cent of the true value. Each t is the difference over its
      Monte Carlo error, from resampling both estimators together. A t above 2 supports the paper's ranking.

_span: &span {kind: profiles, axis: Years, log: true, statistics: [mean, sd], estimators: *estimators}
_monthly: &monthly
  <<: *span
  along: {years2: 2, years5: 5, years10: 10, years20: 20, years50: 50, years100: 100, years200: 200}
_daily: &daily
  <<: *span
  table: 2
  along: {years1: 1, years2: 2, years5: 5, years10: 10, years20: 20, years50: 50, years100: 100}
_proxy: &proxy
  {kind: profiles, table: E, parameters: *parameters, statistics: [bias_pct], estimators: [ctml, lde, cme, ols, gmm]}
figures:
  - id: P
    kind: agreement
    caption: >-
      Bianchi, Cesari and Panattoni: rebuilt against printed values. Points on the line agree. The last panel gives each gap in standard errors,
      and its end bins hold all larger ones.
  - id: 1
    kind: rate_paths
    experiment: paths
    panel: years20
    paths: 4
    caption: Four simulated samples of the monthly 3-month yield. The dotted line is the short rate's long-run mean.
  - {<<: *monthly, id: 3, table: 1, parameters: [sigma], caption: "Estimates of σ = 0.06 from monthly 3-month yields."}
  - {<<: *monthly, id: 4, table: 1, parameters: [kappa], caption: "Estimates of κ = 0.3 from monthly 3-month yields, by the length of the sample."}
  - {<<: *monthly, id: 5, table: 1, parameters: [theta], caption: "Estimates of θ = 0.1 from monthly 3-month yields."}
  - {<<: *daily, id: 6, parameters: [sigma], caption: "Estimates of σ = 0.06 from daily 3-month yields."}
  - {<<: *daily, id: 7, parameters: [kappa], caption: "Estimates of κ = 0.3 from daily 3-month yields."}
  - {<<: *daily, id: 8, parameters: [theta], caption: "Estimates of θ = 0.1 from daily 3-month yields."}
  - {<<: *monthly, id: 9, table: 3, parameters: [sigma], caption: "Estimates of σ = 0.06 from the monthly short rate."}
  - {<<: *monthly, id: 10, table: 3, parameters: [kappa], caption: "Estimates of κ = 0.3 from the monthly short rate."}
  - {<<: *monthly, id: 11, table: 3, parameters: [theta], caption: "Estimates of θ = 0.1 from the monthly short rate."}
  - <<: *proxy
    id: 12
    axis: Maturity, months
    along: {instant: 0, 1d: 0.033, 1w: 0.23, 1m: 1, 3m: 3, 6m: 6, 1y: 12}
    caption: The effect of the maturity of the yield that stands in for the short rate (10 years of monthly data).
  - <<: *proxy
    id: 13
    axis: Price of risk λ
    along: {lambda-0.1: -0.1, 3m: -0.03, lambda0: 0, lambda0.03: 0.03}
    caption: The effect of the price of risk, with the 3-month yield standing in (10 years of monthly data).

reasons:
  - where: {parameter: cpu_seconds}
    verdict: shown
    reason: A timing on an IBM 3090. Ours depend on the machine, so they are a benchmark and no result.
  - where: {estimator: ctml, parameter: theta}
    reason: >-
      The paper's CTML θ behaves as the sample mean does, and not as its formula (3.1.9). Our row for the sample mean
      matches the printed values.
  - where: {table: [1, 2, 3], parameter: theta, statistic: rmse_pct}
    see: explanations/11
    reason: >-
      The estimate of θ divides by that of κ, so a few extreme samples decide its RMSE, and the paper does not state its
      rule for outliers. Keeping θ up to 100 per cent, in place of our 40, raises the RMSE of OLS over further samples
      from {{ n(1, panel="to40_years5", estimator="ols", parameter="theta") }} to
      {{ n(1, panel="to100_years5", estimator="ols", parameter="theta") }} in 5 years and from
      {{ n(1, panel="to40_years20", estimator="ols", parameter="theta") }} to
      {{ n(1, panel="to100_years20", estimator="ols", parameter="theta") }} in 20; the paper prints 30.0 and 16.3.
  - where: {table: 2, panel: years1, estimator: lde, parameter: sigma, statistic: t}
    see: explanations/12
    reason: >-
      Chance: further samples give {{ n(2, panel="daily", estimator="lde", parameter="sigma", statistic="t") }}, between
      our value and the printed one.
  - where: {panel: start0.75_years10, estimator: lde, parameter: theta}
    see: explanations/12
    reason: >-
      Chance: further samples give {{ n(1, panel="low_start", estimator="lde", parameter="theta", statistic="bias_pct") }}.
      The gap is within the Monte Carlo error, but the paper prints no spread here, so the yardstick is tiny.
  - where: {estimator: ies}
    reason: >-
      Where the bias correction leaves no mean reversion, indirect inference has no solution. We set those samples
      aside; the paper mentions convergence problems, and does not say what it did with them.

references: [cox_ingersoll_ross_1985, feller_1951, hansen_1982, gourieroux_monfort_renault_1993, milstein_1974]

overview:
  question: Which of seven estimators of the CIR short rate is best?
  figures: [P, 4]
  caption: "Bianchi, Cesari and Panattoni: the main printed values beside ours. All are from simulated monthly 3-month yields."
  note: The printed values are model-transcribed from OCR text.
  rows:
    - {label: "Bias in κ, per cent (their Table 1)"}
    - {label: "Exact ML (DTML), 5 years", cell: {table: 1, panel: years5, estimator: dtml, parameter: kappa, statistic: bias_pct}, decimals: 0}
    - {label: "OLS, 50 years", cell: {table: 1, panel: years50, estimator: ols, parameter: kappa, statistic: bias_pct}, decimals: 0}
    - {label: "Bias in σ, per cent, 5 years (their Table 1)"}
    - {label: LDE, cell: {table: 1, panel: years5, estimator: lde, parameter: sigma, statistic: bias_pct}, decimals: 1}
    - {label: GMM, cell: {table: 1, panel: years5, estimator: gmm, parameter: sigma, statistic: bias_pct}, decimals: 1}
    - {label: "RMSE of θ, per cent, 5 years (their Table 1)"}
    - {label: OLS, cell: {table: 1, panel: years5, estimator: ols, parameter: theta, statistic: rmse_pct}, decimals: 1}
    - {label: CTML, cell: {table: 1, panel: years5, estimator: ctml, parameter: theta, statistic: rmse_pct}, decimals: 1}
    - label: "Our sample mean, beside their CTML"
      cell: {table: 1, panel: years5, estimator: sample_mean, parameter: theta, statistic: rmse_pct}
      printed: {estimator: ctml}
      decimals: 1
    - {label: "Mean estimate of κ = 0.3, 25 years (their section 5 G)"}
    - {label: OLS, cell: {table: text, panel: indirect_years25, estimator: ols, parameter: kappa, statistic: mean}, decimals: 3}
    - {label: Indirect inference, cell: {table: text, panel: indirect_years25, estimator: ies, parameter: kappa, statistic: mean}, decimals: 3}

claims:
  - id: kappa
    claim: Every direct estimator grossly overstates mean reversion, and daily data do not help.
    section: 5 B, C
    confirmed_if: >-
      [value(table="1", panel="years20", estimator="ctml", parameter="kappa", statistic="bias_pct"),
       value(table="1", panel="years20", estimator="lde", parameter="kappa", statistic="bias_pct"),
       value(table="1", panel="years20", estimator="cme", parameter="kappa", statistic="bias_pct"),
       value(table="1", panel="years20", estimator="ols", parameter="kappa", statistic="bias_pct"),
       value(table="1", panel="years20", estimator="gmm", parameter="kappa", statistic="bias_pct"),
       value(table="1", panel="years20", estimator="dtml", parameter="kappa", statistic="bias_pct"),
       value(table="2", panel="years20", estimator="dtml", parameter="kappa", statistic="bias_pct")]|min > 50
    evidence: >-
      In 20 years the bias of exact ML is {{ n(0, table="1", panel="years20", estimator="dtml", parameter="kappa", statistic="bias_pct") }}
      per cent with monthly data and {{ n(0, table="2", panel="years20", estimator="dtml", parameter="kappa", statistic="bias_pct") }} with
      daily data ({{ table(1) }} and {{ table(2) }}).
  - claim: A 3-month yield in place of the short rate understates volatility, even in long samples.
    section: 5 D, 6
    confirmed_if: >-
      value(table="1", panel="years50", estimator="dtml", parameter="sigma", statistic="bias_pct")
      < value(table="3", panel="years50", estimator="dtml", parameter="sigma", statistic="bias_pct") - 1
    evidence: >-
      In 50 years the bias of exact ML is {{ n(1, table="1", panel="years50", estimator="dtml", parameter="sigma", statistic="bias_pct") }}
      per cent with the yield, and {{ n(1, table="3", panel="years50", estimator="dtml", parameter="sigma", statistic="bias_pct") }} with the
      rate itself ({{ table(3) }}).
  - id: sigma
    claim: The linearised process and exact ML estimate volatility best in moderate samples, and GMM worst.
    section: 5 B, 6
    confirmed_if: >-
      [value(table="R", panel="years5", estimator="ctml", parameter="sigma", statistic="bias_gap_t"),
       value(table="R", panel="years5", estimator="ols", parameter="sigma", statistic="bias_gap_t"),
       value(table="R", panel="years5", estimator="gmm", parameter="sigma", statistic="bias_gap_t")]|min > 2
      and value(table="R", panel="years5", estimator="dtml", parameter="sigma", statistic="bias_gap_pct")
      < value(table="R", panel="years5", estimator="ctml", parameter="sigma", statistic="bias_gap_pct")
      < value(table="R", panel="years5", estimator="gmm", parameter="sigma", statistic="bias_gap_pct")
      and value(table="R", panel="years5", estimator="ols", parameter="sigma", statistic="bias_gap_pct")
      < value(table="R", panel="years5", estimator="gmm", parameter="sigma", statistic="bias_gap_pct")
    evidence: >-
      In 5 years the biases are {{ n(1, table="1", panel="years5", estimator="lde", parameter="sigma", statistic="bias_pct") }},
      {{ n(1, table="1", panel="years5", estimator="dtml", parameter="sigma", statistic="bias_pct") }} and
      {{ n(1, table="1", panel="years5", estimator="gmm", parameter="sigma", statistic="bias_pct") }} per cent. The gap between the first
      and the last has a t ratio of {{ n(0, table="R", panel="years5", estimator="gmm", parameter="sigma", statistic="bias_gap_t") }}
      ({{ table("R") }}).
  - id: ctml
    claim: If the rate starts at its long-run mean, continuous-time ML estimates that mean best.
    section: 5 B, 6
    confirmed_if: >-
      [value(table="R", panel="years5", estimator="lde", parameter="theta", statistic="rmse_gap_t"),
       value(table="R", panel="years5", estimator="ols", parameter="theta", statistic="rmse_gap_t"),
       value(table="R", panel="years5", estimator="gmm", parameter="theta", statistic="rmse_gap_t")]|min > 2
    evidence: >-
      In 5 years the RMSE of OLS less that of CTML is
      {{ n(1, table="R", panel="years5", estimator="ols", parameter="theta", statistic="rmse_gap_pct") }} per cent of θ, with a t ratio of
      {{ n(1, table="R", panel="years5", estimator="ols", parameter="theta", statistic="rmse_gap_t") }}. For GMM it is
      {{ n(1, table="R", panel="years5", estimator="gmm", parameter="theta", statistic="rmse_gap_pct") }} ({{ table("R") }}).
  - claim: Indirect inference reduces the bias in mean reversion, and removes that in volatility.
    section: 5 G
    confirmed_if: >-
      value(table="G", estimator="ies", parameter="kappa", statistic="bias_pct")|abs
      < 0.75 * value(table="G", estimator="ols", parameter="kappa", statistic="bias_pct")|abs
      and value(table="G", estimator="ies", parameter="sigma", statistic="bias_pct")|abs
      < 0.5 * value(table="G", estimator="ols", parameter="sigma", statistic="bias_pct")|abs
    evidence: >-
      The bias in κ goes from {{ n(0, table="G", estimator="ols", parameter="kappa", statistic="bias_pct") }} to
      {{ n(0, table="G", estimator="ies", parameter="kappa", statistic="bias_pct") }} per cent, and that in σ from
      {{ n(1, table="G", estimator="ols", parameter="sigma", statistic="bias_pct") }} to
      {{ n(1, table="G", estimator="ies", parameter="sigma", statistic="bias_pct") }} ({{ table("G") }}).
  - claim: For a bond's price, the small bias in the mean matters more than the other two.
    section: 5 H
    confirmed_if: >-
      value(table="H", panel="bond_price_month12", parameter="theta", statistic="price_effect")|abs
      > 3 * [value(table="H", panel="bond_price_month12", parameter="kappa", statistic="price_effect")|abs,
             value(table="H", panel="bond_price_month12", parameter="sigma", statistic="price_effect")|abs]|max
    evidence: >-
      The biases in θ, κ and σ move the mean price of a 3-month bond by
      {{ n(0, 1e6, table="H", panel="bond_price_month12", parameter="theta", statistic="price_effect") }},
      {{ n(0, 1e6, table="H", panel="bond_price_month12", parameter="kappa", statistic="price_effect") }} and
      {{ n(0, 1e6, table="H", panel="bond_price_month12", parameter="sigma", statistic="price_effect") }} per million ({{ table("H") }}).

title: "Yields at the lower bound"
appendix: true

data:
  curve:
    files: [us_treasury.csv]
    note: "Data: US Treasury constant-maturity yields, monthly, as zero-coupon yields."
    source: US Department of the Treasury, in the Federal Reserve's release H.15.

_gaussian: &gaussian {model: a0_3, options: {noise: common}}
_shadow: &shadow {model: shadow3, options: {noise: common}}

samples:
  whole:
    data: curve
    title: 1982 to 2019
    analyses:
      - {kind: fit, table: 1, fits: [*gaussian, *shadow]}
      - {kind: shadow_rate, table: 2, fits: [*shadow]}
      - {kind: backtest, table: 5, fits: [*gaussian, *shadow], start: 2008-12, horizons: [6m, 1y], maturities: [3m, 2y, 10y]}
  at_bound:
    data: curve
    title: 1982 to 2012
    end: 2012-12
    analyses:
      - {kind: forecast, table: 3, fits: [*gaussian, *shadow], horizons: [1y, 3y], maturities: [3m]}
      - {kind: bound_probability, table: 4, fits: [*shadow]}

labels:
  shadow3: Shadow rate
  bound_lowered: 25 bp lower
  fitted: As estimated
  bound_raised: 25 bp higher
  "at_bound, 12 months ahead": 12 months ahead
  "at_bound, 36 months ahead": 36 months ahead
  "whole, 6 months ahead": 6 months ahead
  "whole, 12 months ahead": 12 months ahead

tables:
  - id: 1
    caption: Three Gaussian factors without and with a lower bound, 1982 to 2019.
    where: {parameter: [bound, root_q*, half_life*, noise, loglik, bic]}
    columns: [model]
    errors: beside
    labels: {bound: Lower bound}
    decimals: 5
    decimals_for: {half_life*: 2, root_q*: 3, loglik: 1, bic: 1}
    note: >-
      Eight yields from 3 months to 10 years, with one noise variance. Robust standard errors in parentheses; they take
      the noise to be white. Half-lives are in years.
  - id: 2
    caption: The shadow rate under three bounds.
    where: {statistic: [bound, lowest, year_of_lowest, loglik_change]}
    rows: [parameter]
    columns: [statistic]
    labels: {bound: Bound, lowest: Lowest shadow rate, year_of_lowest: In, loglik_change: Change in log-likelihood}
    decimals: 4
    decimals_for: {year_of_lowest: 0, loglik_change: 1}
    note: Every other parameter is estimated again under each bound.
  - id: 3
    caption: Forecasts of the 3-month yield from December 2012, with 90% intervals.
    blocks: [panel]
    rows: [model]
    columns: [statistic]
    decimals: 4
  - id: 4
    caption: The probability that the short rate is at its bound, from December 2012.
    rows: [parameter]
    columns: [statistic]
    labels: {probability: On the date, throughout: On every date, at_some_time: On some date}
    decimals: 2
    note: The lower and upper ends are those of a 90% interval for the estimated parameters.
  - id: 5
    caption: Forecasts out of sample against a random walk, from December 2008 on.
    where: {parameter: yield_*, statistic: [rmse_bp, ratio, pvalue]}
    blocks: [panel]
    rows: [parameter]
    columns: [model, statistic]
    decimals: 2
    decimals_for: {"*_bp": 0}
    note: >-
      Each model, and the bound, is estimated every year on the data so far. A ratio below 1 favours the model over the
      random walk, and the p-value is that of Diebold and Mariano's test.

figures:
  - {id: 1, kind: shadow_rate, sample: whole, fit: shadow3, caption: "The shadow rate, and how it moves with the bound."}
  - {id: 2, kind: scenarios, sample: at_bound, fit: a0_3, horizon: 3y, maturities: [3m, 2y],
     caption: "1,000 scenarios of A0(3) from December 2012."}
  - {id: 3, kind: scenarios, sample: at_bound, fit: shadow3, horizon: 3y, maturities: [3m, 2y],
     caption: "1,000 scenarios of the shadow-rate model from December 2012."}
  - {id: 4, kind: bound_probability, sample: at_bound, fit: shadow3, horizon: 5y,
     caption: "The probability of being at the bound, from December 2012."}

references: [wu_xia_2016, diebold_mariano_1995]
findings:
  - claim: A lower bound improves the fit of three Gaussian factors to US yields.
    holds_if: value(table="1", model="shadow3", parameter="bic") < value(table="1", model="a0_3", parameter="bic")
    evidence: >-
      The log-likelihood goes from {{ n(0, table="1", model="a0_3", parameter="loglik") }} to
      {{ n(0, table="1", model="shadow3", parameter="loglik") }} ({{ table(1) }}).
  - claim: The lowest shadow rate moves by over two points as the bound goes from 25 basis points lower to 25 higher.
    holds_if: >-
      value(table="2", parameter="bound_lowered", statistic="lowest")
      - value(table="2", parameter="bound_raised", statistic="lowest") > 0.02
    evidence: >-
      It goes from {{ n(1, 100, table="2", parameter="bound_lowered", statistic="lowest") }} to
      {{ n(1, 100, table="2", parameter="bound_raised", statistic="lowest") }} per cent ({{ table(2) }}).
  - claim: The shadow-rate model forecasts the 2-year yield no better than a random walk.
    holds_if: >-
      value(table="5", panel="whole, 12 months ahead", model="shadow3", parameter="yield_2y", statistic="ratio") >= 1
      or value(table="5", panel="whole, 12 months ahead", model="shadow3", parameter="yield_2y", statistic="pvalue") >= 0.05
    evidence: >-
      A year ahead, its RMSE is
      {{ n(2, table="5", panel="whole, 12 months ahead", model="shadow3", parameter="yield_2y", statistic="ratio") }} times
      the walk's ({{ table(5) }}).

title: "Term premia on modern yields"
appendix: true

data:
  treasury:
    files: [us_treasury.csv]
    note: "Data: US constant-maturity yields to 2019, bootstrapped to zero-coupon yields, monthly."
    source: Federal Reserve H.15, through the Python package pyesg.
  current:
    public:
      files:
        - name: FRB_H15.csv
          url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS1MO,DGS3MO,DGS6MO,DGS1,DGS2,DGS3,DGS5,DGS7,DGS10,DGS20,DGS30
          copies:
            - url: https://www.federalreserve.gov/datadownload/Output.aspx?rel=H15&series=bf17364827e38702b42a58cf8eaa3f78&lastobs=&from=&to=&filetype=csv&label=include&layout=seriescolumn&type=package
            - url: https://raw.githubusercontent.com/bigfatwhale/excess_returns/ddee6c2ede0ab4e9eaf4a9ce58346be5a43d624f/FRB_H15.csv
              sha256: ae79e210893f228afcea3bfb06bdc665c9e689347c16bf1a5ed29e56e5cdf1e5
          frequency: monthly
        - name: &bills spf_mean_tbill_level.xlsx
          url: https://www.philadelphiafed.org/-/media/frbp/assets/surveys-and-data/survey-of-professional-forecasters/data-files/files/mean_tbill_level.xlsx
          holds: surveys
        - name: &long_run spf_mean_bill10_level.xlsx
          url: https://www.philadelphiafed.org/-/media/frbp/assets/surveys-and-data/survey-of-professional-forecasters/data-files/files/mean_bill10_level.xlsx
          holds: surveys
        - name: &new_york acm_term_premium_monthly.csv
          url: https://www.newyorkfed.org/medialibrary/media/research/data_indicators/acmPlot_data.csv
          copies:
            - url: https://www.newyorkfed.org/medialibrary/media/research/data_indicators/ACMTermPremium.xls
          holds: premia
        - name: &board kim_wright_10y.csv
          url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=THREEFYTP10
          holds: premia
      note: "Data: US constant-maturity yields, monthly, and the Survey of Professional Forecasters."
      source: >-
        Federal Reserve H.15; Federal Reserve Bank of Philadelphia, Survey of Professional Forecasters; for comparison,
        the Federal Reserve Bank of New York (Adrian, Crump and Moench) and the Federal Reserve Board (Kim and Wright).
    how_to_get: the surveys and the later yields are not bundled. A build on public data downloads them.

_alone: &alone {model: a0_3, options: {noise: common, noise_process: ar1}}
_surveyed: &surveyed {model: a0_3, model_label: surveyed, options: {noise: common, noise_process: ar1, surveys: [*bills, *long_run]}}
_afns: &afns {model: afns, options: {noise: common, noise_process: ar1}}
_acm: &acm {model: acm, options: {noise: common}}
_by_start: &by_start {kind: premia, table: 2, fits: [*alone], maturities: [10y]}
_treasury: &treasury {data: treasury, analyses: [*by_start]}
_with_surveys: &with_surveys {kind: premia, table: 3, fits: [*alone, *surveyed], maturities: [10y]}
_current: &current {data: current, maturities: [3m, 6m, 1y, 2y, 3y, 5y, 7y, 10y], analyses: [*with_surveys]}

samples:
  from1982: {<<: *treasury, title: From 1982}
  from1990:
    <<: *treasury
    title: From 1990
    start: 1990
    analyses:
      - {kind: premia, table: 1, fits: [*alone, *afns, *acm], maturities: [10y, 5y5y]}
      - *by_start
  from2000: {<<: *treasury, title: From 2000, start: 2000}
  from2008: {<<: *treasury, title: From 2008, start: 2008}
  current1982: {<<: *current, title: From 1982, start: 1982}
  current1990:
    <<: *current
    title: From 1990
    start: 1990
    analyses:
      - *with_surveys
      - kind: published_premia
        table: 4
        fits: [*alone, *surveyed, *acm]
        published:
          kim_wright: {file: *board, monthly_mean: true}
          new_york: {file: *new_york}
  current2000: {<<: *current, title: From 2000, start: 2000}
  current2008: {<<: *current, title: From 2008, start: 2008}

labels:
  surveyed: With surveys
  kim_wright: Kim and Wright
  new_york: New York Fed (ACM)
  yield_5y5y: Five years, five years ahead
  premium_lower: "Lower end, 90%"
  premium_upper: "Upper end, 90%"
  rms_gap_bp: "RMS gap, bp"
  mean_gap_bp: "Mean gap, bp"

_band: &band [premium, premium_lower, premium_upper, mean_premium]
tables:
  - id: 1
    caption: Three models' split of the last month's yields, estimated from 1990.
    where: {statistic: [fitted, expected_rate, premium, premium_lower, premium_upper, mean_premium]}
    blocks: [parameter]
    rows: [statistic]
    decimals: 4
    note: In decimals a year. ACM counts convexity with the expected rate, and the other two with the premium.
  - id: 2
    caption: The 10-year premium of A0(3) in the last month, by the sample's start.
    where: {statistic: *band}
    rows: [panel]
    columns: [statistic]
    decimals: 4
    note: In decimals a year. The mean is over each sample's own dates.
  - id: 3
    caption: The 10-year premium of A0(3) in the last month of the data, without and with surveys.
    where: {statistic: *band}
    blocks: [model]
    rows: [panel]
    columns: [statistic]
    decimals: 4
    note: In decimals a year. The bands with surveys are too narrow, since they take the forecasters' errors as independent.
  - id: 4
    caption: Our 10-year premia since 1990 beside the published ones.
    blocks: [parameter]
    rows: [model]
    columns: [statistic]
    decimals: 3
    decimals_for: {"*_bp": 0, months: 0}
    note: >-
      A gap is ours less theirs. Kim and Wright's series is compared by monthly means, and the New York Fed's at month
      ends. Neither enters an estimate.

figures:
  - {id: 1, kind: premia, sample: from1990, fit: a0_3, maturities: [10y, 5y5y], caption: "Expected short rates and term premia of A0(3), from yields alone."}
  - id: 2
    kind: compared_premia
    caption: The premium of A0(3), by the sample's start.
    lines:
      - {sample: from1982, fit: a0_3, label: From 1982}
      - {sample: from1990, fit: a0_3, label: From 1990}
      - {sample: from2000, fit: a0_3, label: From 2000}
      - {sample: from2008, fit: a0_3, label: From 2008}
  - id: 3
    kind: compared_premia
    caption: The premium of A0(3) from 1990, in hindsight and as it would have been estimated at the time.
    lines:
      - {sample: from1990, fit: a0_3, label: Whole sample}
      - {sample: from1990, fit: a0_3, label: Corrected for bias, bias_corrected: true}
      - {sample: from1990, fit: a0_3, label: In real time, real_time: true, refit: 5y}
  - id: 4
    kind: compared_premia
    caption: A0(3) beside the Federal Reserve Board's series, which also uses surveys.
    published: kim_wright
    lines:
      - {sample: current1990, fit: a0_3, label: Yields alone}
      - {sample: current1990, fit: surveyed, label: With surveys}
  - id: 5
    kind: compared_premia
    caption: ACM from 1990 beside the New York Fed's series, which is estimated from 1961.
    published: new_york
    lines: [{sample: current1990, fit: acm, label: Ours}]

references:
  - adrian_crump_moench_2013
  - christensen_diebold_rudebusch_2011
  - dai_singleton_2000
  - >-
    D. H. Kim and A. Orphanides (2012), Term Structure Estimation with Survey Data on Interest Rate Forecasts, Journal of
    Financial and Quantitative Analysis 47, 241–272.
  - >-
    D. H. Kim and J. H. Wright (2005), An Arbitrage-Free Three-Factor Term Structure Model and the Recent Behavior of
    Long-Term Yields and Distant-Horizon Forward Rates, Federal Reserve Board, Finance and Economics Discussion Series 2005-33.
findings:
  - claim: From yields alone, the 10-year premium's band does not even settle its sign.
    holds_if: >-
      value(table="2", panel="from1990", statistic="premium_lower")
      * value(table="2", panel="from1990", statistic="premium_upper") < 0
    evidence: >-
      In {{ last_month("from1990") }} it runs from {{ n(1, 100, table="2", panel="from1990", statistic="premium_lower") }} to
      {{ n(1, 100, table="2", panel="from1990", statistic="premium_upper") }} per cent ({{ table(2) }}).
  - claim: Surveys bring the premium closer to Kim and Wright's.
    holds_if: >-
      value(table="4", model="surveyed", parameter="kim_wright", statistic="rms_gap_bp")
      < value(table="4", model="a0_3", parameter="kim_wright", statistic="rms_gap_bp")

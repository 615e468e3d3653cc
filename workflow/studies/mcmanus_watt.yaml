title: "McManus and Watt: one-factor models of the short rate"
citation: >-
  D. McManus and D. Watt (1999), Estimating One-Factor Models of Short-Term Interest Rates, Bank of Canada Working Paper
  99-18.
published: mcmanus_watt.csv

data:
  us:
    bundled:
      files: [{name: mcculloch_kwon.csv, maturities: [3m]}]
      requote: bond_equivalent
      note: >-
        TB-US is a stand-in: the monthly McCulloch-Kwon 3-month yield, which ends in February 1991, as a bond-equivalent
        yield. The paper's bill rate is weekly.
      source: McCulloch and Kwon (1993), through the R package Ecdat.
    public:
      files:
        - name: DTB3.csv
          url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DTB3
          copies:
            - url: https://raw.githubusercontent.com/SGPPellow/Yield-Curve/bd67a7820deaa26be5fba441ad36fb49e3205d23/data/DTB3.csv
              sha256: a23a2d3e4ca63fcd57a19eae965850f64b742800abf973a84543e463927d2d93
          weekday: wednesday
      requote: bond_equivalent
      note: TB-US is Wednesday's 3-month bill rate as a bond-equivalent yield; on a holiday Thursday's, else Tuesday's.
      source: Federal Reserve H.15, https://fred.stlouisfed.org/series/DTB3.
  canada:
    public:
      files:
        - name: IR3TCP01CAM156N.csv
          url: https://fred.stlouisfed.org/graph/fredgraph.csv?id=IR3TCP01CAM156N
          copies:
            - url: https://raw.githubusercontent.com/open-datahub/canada/67b0236b1d905b138bdbdd9f35f7b5acb994b5ee/IR3TCP01CAM156N.csv
              sha256: 47fa23878028f523c90856c63cde67dbfd56338d89beeb24ee07bd559d00fd78
      requote: bond_equivalent
      note: >-
        CP-CAN is a stand-in: monthly averages of the 3-month paper rate, which understate the volatility of changes.
        The paper's rate is weekly.
      source: OECD, https://fred.stlouisfed.org/series/IR3TCP01CAM156N.
    how_to_get: >-
      no Canadian rate is bundled. A build on public data has monthly averages, which serve all but EMM. EMM
      needs the weekly rate on 90-day prime corporate paper, probably Statistics Canada's series v80691317.

_units: &units {rate: percent, time: weeks}
_rate: &rate {kind: short_rate, units: *units}
_gmm: &gmm {model: ckls, estimator: gmm_discrete}
_estimates: &estimates
  <<: *rate
  table: 1
  fits:
    - {model: ckls, estimator: llf_discrete}
    - {model: ckls, estimator: llf_aggregate}
    - *gmm
    - {model: ckls, estimator: gmm_aggregate}
_instruments: &instruments
  <<: *rate
  fits:
    - *gmm
    - {<<: *gmm, estimator_label: gmm_discrete_lag1, options: {instrument_lags: 1}}
    - {<<: *gmm, estimator_label: gmm_discrete_lag2, options: {instrument_lags: 2}}
_nested: &nested
  {<<: *rate, table: 3A, fits: [merton, vasicek_rate, cir_rate, dothan, gbm, brennan_schwartz, cir_vr, cev]}
_emm: &emm {model: ckls, estimator: emm}
_short: &short {length: 12000, substeps: 5}

samples:
  CP-CAN:
    data: canada
    start: 1975-01
    end: 1995-12
    analyses:
      - *estimates
      - {<<: *instruments, table: 2}
      - *nested
      - kind: snp
        table: 5
        quick: {criteria: [bic]}
        densities:
          [snp_1_0_1_0_0, snp_2_0_1_0_0, snp_3_0_1_0_0, snp_4_0_1_0_0, snp_2_1_1_0_0, snp_2_2_1_0_0, snp_2_3_1_0_0,
           snp_2_4_1_0_0, snp_2_5_1_0_0, snp_2_6_1_0_0, snp_2_7_1_0_0, snp_2_8_1_0_0, snp_2_7_1_4_0, snp_2_7_1_5_0,
           snp_2_7_1_6_0, snp_2_7_1_7_0, snp_2_7_1_8_0, snp_2_7_1_9_0, snp_2_7_1_8_1, snp_2_7_1_8_2, snp_2_7_2_8_1,
           snp_2_7_3_8_1]
      - <<: *rate
        table: 7
        least_dates: 500  # 17 scores and more need weekly data
        fits: [{<<: *emm, options: {generator: snp_2_7_1_8_0}}]
        quick: {fits: [{<<: *emm, options: {<<: *short, generator: snp_2_7_1_8_0}}]}
  TB-US:
    data: us
    start: 1975-01-08
    end: 1995-12
    analyses:
      - *estimates
      - {<<: *instruments, table: 3}
      - *nested
      - kind: snp
        table: 6
        quick: {criteria: [bic]}
        densities:
          [snp_1_0_1_0_0, snp_2_0_1_0_0, snp_3_0_1_0_0, snp_2_1_1_0_0, snp_2_2_1_0_0, snp_2_3_1_0_0, snp_2_4_1_0_0,
           snp_2_5_1_0_0, snp_2_6_1_0_0, snp_2_7_1_0_0, snp_2_8_1_0_0, snp_2_9_1_0_0, snp_2_10_1_0_0, snp_2_9_1_4_0,
           snp_2_9_1_5_0, snp_2_9_1_4_1, snp_2_9_1_4_2, snp_2_9_2_4_1, snp_2_9_3_4_1]
      - <<: *rate
        table: 7
        least_dates: 500  # 17 scores and more need weekly data
        fits: [{<<: *emm, options: {generator: snp_2_9_1_4_0}}]
        quick: {fits: [{<<: *emm, options: {<<: *short, generator: snp_2_9_1_4_0}}]}
      - <<: *rate
        table: 7A
        least_dates: 500
        fits: [{<<: *emm, estimator_label: emm_held, fixed: {gamma: 2.425}, options: {generator: snp_2_9_1_4_0}}]
        quick: {fits: []}

_process: &process
  kind: short_rate
  model: ckls
  units: *units
  truth: {alpha: 0.08, beta: -0.01, sigma: 0.01, gamma: 1.5}
  steps_a_year: 2600
  mape: true
_weekly: &weekly {dates: 1095, per_year: 52}
_llf: &llf {model: ckls, estimator: llf_discrete, estimator_label: llf}
_exact_gmm: &exact_gmm {<<: *gmm, estimator_label: gmm}
experiments:
  simulated:
    <<: *process
    table: 10
    replications: 1
    seconds: 6
    # Footnote 4 gives Kz = 5 and Kx = 0, but the 19 scores of Table 11 need Kx = 1.
    views: [{<<: *weekly, fits: [*llf, *exact_gmm, {<<: *emm, options: {generator: snp_1_5_1_5_1}}]}]
    quick:
      views: [{<<: *weekly, fits: [*llf, *exact_gmm, {<<: *emm, options: {<<: *short, generator: snp_1_5_1_5_1}}]}]
  repeated:
    <<: *process
    table: 10A
    same_draws_as: simulated
    seconds: 0.015
    views: [{<<: *weekly, fits: [*llf, *exact_gmm]}]
  repeated_emm:
    <<: *process
    table: 10A
    same_draws_as: simulated
    replications: 60
    seconds: 1
    quick: {replications: 2}
    views:
      - <<: *weekly
        fits:
          - <<: *emm
            start: {alpha: 0.0416, beta: -0.52, sigma: 0.7211, gamma: 1.5}  # the truth, in decimals and years
            options: {generator: snp_1_5_1_5_1, length: 20000, substeps: 4}

copies:
  - {where: {table: 7, panel: CP-CAN, parameter: score_*}, to: {table: 8}, move: true}
  - {where: {table: 7, panel: TB-US, parameter: score_*}, to: {table: 9}, move: true}
  - {where: {table: 10, parameter: score_*}, to: {table: 11}, move: true}
  - {where: {parameter: [rate, observations]}, to: {table: text}, move: true}
  - {where: {table: 7, panel: CP-CAN, parameter: [alpha, beta, gamma], statistic: estimate}, to: {table: text}}

labels:
  llf_discrete: ML, discrete
  llf_aggregate: ML, aggregate
  gmm_discrete: GMM, discrete
  gmm_aggregate: GMM, aggregate
  llf: ML
  quasi_t: Quasi-t
  l_theta: Parameters
  s_n: Objective
  wald: Wald test
  Lu: Lu
  Lr: Lr
  Lp: Lp
  Kz: Kz
  Kx: Kx

_coefficients: &coefficients [alpha, beta, sigma, gamma, long_run_mean]
_with_test: &with_test [alpha, beta, sigma, gamma, long_run_mean, chi2]
_robustness: &robustness
  where: {parameter: [alpha, beta, sigma, gamma, chi2]}
  columns: [estimator]
  labels: {gmm_discrete: "1, r(t)", gmm_discrete_lag1: "1, r(t), r(t−1)", gmm_discrete_lag2: "1, r(t), r(t−1), r(t−2)", chi2: J test}
  decimals: 4
  decimals_for: {chi2: 3}
  note: Per cent and weeks. Iterated Newey-West weights with three lags; standard errors in parentheses.
_densities: &densities
  where: {estimator: qml}
  rows: [model]
  columns: [parameter, statistic]
  labels: {n: "", estimate: ""}
  decimals: 4
  note: >-
    Densities are named snp_Lu_Lr_Lp_Kz_Kx: lags in the mean, the scale and the polynomial, and the polynomial's degrees
    in the innovation and in the lags. The objective is minus the mean log-likelihood of the standardised rate.
_scores: &scores
  columns: [statistic]
  decimals: 3
  note: >-
    φ: the mean; θ: the scale; a: the polynomial, by power of the innovation and of the lagged rate. The signs are
    those of the scores of minus the log-density, as in the paper. Ratios above 2 mark what the model misses.
tables:
  - id: 1
    caption: Gaussian ML and GMM estimates of the CKLS model.
    where: {parameter: *coefficients}
    blocks: [panel]
    columns: [estimator]
    decimals: 4
    decimals_for: {long_run_mean: 2}
    note: Per cent and weeks. Robust standard errors in parentheses.
  - {<<: *robustness, id: 2, caption: "GMM estimates by set of instruments, CP-CAN."}
  - {<<: *robustness, id: 3, caption: "GMM estimates by set of instruments, TB-US."}
  - id: 3A
    caption: The eight nested models, tested against CKLS.
    where: {parameter: [wald, lr], statistic: [estimate, df, pvalue]}
    blocks: [panel]
    rows: [model]
    columns: [parameter, statistic]
    decimals: 2
    note: Aggregate Gaussian ML. The Wald test is robust to fat tails; the likelihood ratio is not, and overrejects.
  - {<<: *densities, id: 5, caption: "SNP densities of CP-CAN."}
  - {<<: *densities, id: 6, caption: "SNP densities of TB-US."}
  - id: 6A
    caption: The SNP orders that each criterion chooses in a sequential search (BIC alone in a quick run).
    where: {table: [5, 6], model: snp}
    rows: [panel, estimator]
    columns: [parameter]
  - id: 7
    caption: EMM estimates.
    where: {parameter: *with_test}
    columns: [panel]
    decimals_for: {chi2: 3}
    note: >-
      Per cent and weeks. The score generators are the paper's: snp_2_7_1_8_0 for CP-CAN and snp_2_9_1_4_0 for TB-US.
      75,000 weeks are simulated at 50 steps a week; a quick run simulates 12,000 dates at 5 steps each.
  - id: 7A
    caption: "EMM for TB-US, with γ free and held at the printed estimate."
    where: {table: [7, 7A], panel: TB-US, estimator: emm*, parameter: *with_test}
    columns: [estimator]
    labels: {emm: Free, emm_held: Held}
    decimals_for: {chi2: 3}
    note: Per cent and weeks. A quick run leaves out the second fit.
  - {<<: *scores, id: 8, caption: "Score diagnostics, CP-CAN."}
  - {<<: *scores, id: 9, caption: "Score diagnostics, TB-US."}
  - id: 10
    caption: Estimates on one simulated sample of 1,095 weeks.
    where: {estimator: [llf, gmm, emm], parameter: [alpha, beta, sigma, gamma, long_run_mean, chi2, all]}
    columns: [estimator]
    labels: {all: "Mean absolute error, %"}
    decimals_for: {chi2: 3, mape: 0}
    note: >-
      Per cent and weeks; the truth is α = 0.08, β = −0.01, σ = 0.01 and γ = 1.5. This is our draw, and not the paper's.
      A quick run shortens EMM's simulation.
  - id: 10A
    caption: ML, GMM and EMM over repeated samples of 1,095 weeks.
    where:
      estimator: [llf, gmm, emm]
      parameter: [alpha, beta, sigma, gamma, chi2, all]
      statistic: [mean, median, sd, mean_se, coverage95, reject05, mape]
    blocks: [estimator]
    rows: [statistic]
    columns: [parameter]
    decimals: 4
    labels: {all: All four, mape: "Mean absolute error, %"}
    decimals_for: {coverage95: 3, reject05: 3, mape: 0}
    note: >-
      Per cent and weeks; the truth is α = 0.08, β = −0.01, σ = 0.01 and γ = 1.5. EMM is costly, so it runs on the first
      of the samples only, from the truth, and its simulation is shortened to 20,000 weeks at 4 steps a week. A few stray
      fits widen its spreads.
  - {<<: *scores, id: 11, caption: "Score diagnostics, simulated sample."}

figures:
  - id: P
    kind: agreement
    caption: >-
      McManus and Watt: rebuilt against printed values. Points on the line agree. The last panel gives each gap in standard errors,
      and its end bins hold all larger ones.
  - {id: 1, kind: snp, sample: CP-CAN, density: snp_2_7_1_8_0, caption: "The Canadian paper rate and its SNP forecasts."}
  - {id: 2, kind: snp, sample: TB-US, density: snp_2_9_1_4_0, caption: "The US bill rate, with its mean and standard deviation one date ahead under the flexible (SNP) density."}
  - {id: 3, kind: rate_paths, experiment: simulated, caption: "The simulated sample. The dotted line is its long-run mean."}
  - id: 4
    kind: snp
    experiment: simulated
    density: snp_1_5_1_4_1
    caption: The simulated sample and the forecasts of snp_1_5_1_4_1, the density named in the heading of the paper's figure.

reasons:
  - where: {table: 11, parameter: score_a*}
    verdict: shown
    reason: >-
      The paper numbers its 11 polynomial coefficients as powers, but footnote 4 gives degree 5. Our six others multiply
      the lagged rate and are a0_1 to a5_1.
  - where: {panel: TB-US, estimator: emm}
    verdict: needs data
    reason: monthly data are too few for EMM's 17 scores. A build on public data has the weekly bill rate.
  - where: {panel: CP-CAN, estimator: emm}
    verdict: needs data
    reason: >-
      monthly averages are too few for EMM's 19 scores. It needs the weekly rate on 90-day prime corporate paper, probably
      Statistics Canada's series v80691317.
  - where: {table: 1, panel: CP-CAN, estimator: llf_aggregate}
    reason: >-
      The printed standard errors here are a twelfth of those of the same likelihood in discrete form, and too narrow
      to judge by.
  - where: {panel: CP-CAN}
    reason: "Different data: the paper has 1,095 weekly rates, and the public stand-in is 252 monthly averages."
  - where: {table: 7, panel: TB-US}
    reason: >-
      EMM hardly identifies γ, and σ moves with it: our standard error of γ is several times the printed one, and
      holding γ at the printed value changes χ² little.
  - where: {panel: TB-US}
    reason: >-
      The bundled stand-in is monthly and ends in February 1991. On the weekly bill rate, in the public data, no estimate by
      ML or GMM differs.

references: [chan_karolyi_longstaff_sanders_1992, gallant_tauchen_1996, hansen_1982, newey_west_1987, mcculloch_kwon_1993]

overview:
  question: Can one factor describe the Canadian and the US short rate?
  figures: [P, 2]
  caption: "McManus and Watt: the main printed values beside ours."
  note: >-
    The printed values are model-transcribed from OCR text. The bundled US rate is monthly and the public one weekly. The
    public Canadian rate is a monthly average. A dash marks a value for which the data are lacking.
  rows:
    - {label: "United States (their Tables 1, 3 and 7)"}
    - {label: γ by ML, cell: {table: 1, panel: TB-US, estimator: llf_discrete, parameter: gamma}, decimals: 3}
    - {label: γ by GMM, cell: {table: 1, panel: TB-US, estimator: gmm_discrete, parameter: gamma}, decimals: 3}
    - {label: γ by EMM, cell: {table: 7, panel: TB-US, parameter: gamma}, decimals: 3}
    - {label: "GMM's test, 4 degrees of freedom", cell: {table: 3, estimator: gmm_discrete_lag2, parameter: chi2}, decimals: 2}
    - {label: "EMM's test, 13 degrees of freedom", cell: {table: 7, panel: TB-US, parameter: chi2}, decimals: 2}
    - {label: "Canada (their Tables 1, 2 and 7)"}
    - {label: γ by ML, cell: {table: 1, panel: CP-CAN, estimator: llf_discrete, parameter: gamma}, decimals: 3}
    - {label: γ by GMM, cell: {table: 1, panel: CP-CAN, estimator: gmm_discrete, parameter: gamma}, decimals: 3}
    - {label: γ by GMM with more instruments, cell: {table: 2, estimator: gmm_discrete_lag2, parameter: gamma}, decimals: 3}
    - {label: "GMM's test, 4 degrees of freedom", cell: {table: 2, estimator: gmm_discrete_lag2, parameter: chi2}, decimals: 2}
    - {label: "EMM's test, 15 degrees of freedom", cell: {table: 7, panel: CP-CAN, parameter: chi2}, decimals: 2}

claims:
  - claim: EMM decisively rejects the one-factor model for Canada.
    section: 7, 8
    confirmed_if: value(table="7", panel="CP-CAN", parameter="chi2", statistic="pvalue") < 0.01
    evidence: >-
      The statistic is {{ n(1, table="7", panel="CP-CAN", parameter="chi2") }} on
      {{ n(table="7", panel="CP-CAN", parameter="chi2", statistic="df") }} degrees of freedom ({{ table(7) }}).
    if_untestable: It needs the weekly Canadian rate.
  - claim: The Canadian estimates change with the method and with the instruments.
    section: 4
    confirmed_if: >-
      (value(table="1", panel="CP-CAN", estimator="gmm_discrete", parameter="gamma")
       - value(table="1", panel="CP-CAN", estimator="llf_discrete", parameter="gamma"))|abs > 0.4
      and (value(table="2", estimator="gmm_discrete", parameter="gamma")
       - value(table="2", estimator="gmm_discrete_lag2", parameter="gamma"))|abs > 0.4
    evidence: >-
      γ is {{ n(2, table="1", panel="CP-CAN", estimator="llf_discrete", parameter="gamma") }} by ML,
      {{ n(2, table="1", panel="CP-CAN", estimator="gmm_discrete", parameter="gamma") }} by GMM, and
      {{ n(2, table="2", estimator="gmm_discrete_lag2", parameter="gamma") }} by GMM with more instruments ({{ table(1) }} and
      {{ table(2) }}).
    if_untestable: It needs a Canadian rate.
  - claim: The US estimates by ML and by the generalised method of moments (GMM) agree, and GMM does not reject the model.
    section: 4
    confirmed_if: >-
      (value(table="1", panel="TB-US", estimator="gmm_discrete", parameter="gamma")
       - value(table="1", panel="TB-US", estimator="llf_discrete", parameter="gamma"))|abs < 0.4
      and value(table="3", estimator="gmm_discrete_lag1", parameter="chi2", statistic="pvalue") > 0.05
      and value(table="3", estimator="gmm_discrete_lag2", parameter="chi2", statistic="pvalue") > 0.05
    evidence: >-
      γ is {{ n(2, table="1", panel="TB-US", estimator="llf_discrete", parameter="gamma") }} and
      {{ n(2, table="1", panel="TB-US", estimator="gmm_discrete", parameter="gamma") }}, and the two tests have p-values of
      {{ n(2, table="3", estimator="gmm_discrete_lag1", parameter="chi2", statistic="pvalue") }} and
      {{ n(2, table="3", estimator="gmm_discrete_lag2", parameter="chi2", statistic="pvalue") }} ({{ table(3) }}).
  - claim: EMM does not reject it for the US either, although the model misses the fat tails.
    section: 7
    confirmed_if: >-
      value(table="7", panel="TB-US", parameter="chi2", statistic="pvalue") > 0.05
      and value(table="9", parameter="score_a4_0", statistic="t")|abs > 2
    evidence: >-
      The p-value is {{ n(2, table="7", panel="TB-US", parameter="chi2", statistic="pvalue") }}. The density's quartic term, which
      measures the tails, has a t ratio of {{ n(1, table="9", parameter="score_a4_0", statistic="t") }} ({{ table(7) }} and {{ table(9) }}).
    if_untestable: It needs the weekly US rate.
  - claim: It makes no difference how the continuous-time model is made discrete.
    section: 4
    confirmed_if: >-
      (value(table="1", panel="TB-US", estimator="llf_aggregate", parameter="beta")
       / value(table="1", panel="TB-US", estimator="llf_discrete", parameter="beta") - 1)|abs < 0.05
      and (value(table="1", panel="TB-US", estimator="llf_aggregate", parameter="sigma")
       / value(table="1", panel="TB-US", estimator="llf_discrete", parameter="sigma") - 1)|abs < 0.05
    evidence: >-
      The US σ is {{ n(5, table="1", panel="TB-US", estimator="llf_discrete", parameter="sigma") }} with one Euler step, and
      {{ n(5, table="1", panel="TB-US", estimator="llf_aggregate", parameter="sigma") }} with the drift solved exactly ({{ table(1) }}).
  - claim: All three methods can recover the model when it is true.
    section: App. B
    confirmed_if: >-
      [value(table="10A", estimator="llf", parameter="gamma", statistic="coverage95"),
       value(table="10A", estimator="gmm", parameter="gamma", statistic="coverage95"),
       value(table="10A", estimator="emm", parameter="gamma", statistic="coverage95")]|min > 0.8
    evidence: >-
      In repeated samples, the 95 per cent interval for γ holds the truth in
      {{ n(0, 100, table="10A", estimator="llf", parameter="gamma", statistic="coverage95") }} per cent by ML,
      {{ n(0, 100, table="10A", estimator="gmm", parameter="gamma", statistic="coverage95") }} by GMM and
      {{ n(0, 100, table="10A", estimator="emm", parameter="gamma", statistic="coverage95") }} by EMM. EMM's interval for β holds it in
      {{ n(0, 100, table="10A", estimator="emm", parameter="beta", statistic="coverage95") }} per cent ({{ table("10A") }}).

title: "Explanations: the side experiments behind the scorecard's reasons"

# Printed numbers set the design of some experiments here. None of these cells is scored, and no other study's cells
# depend on them.
data:
  bills:
    files: [mcculloch_kwon.csv]
    interpolate: [9m]
    note: "Data: McCulloch-Kwon yields, with 9 months interpolated between 6 and 11."
    source: McCulloch and Kwon (1993), through the R package Ecdat.

_bills: &bills {data: bills, maturities: [1m, 3m, 6m, 9m], analyses: [{kind: fit, table: fits, fits: [vasicek, cir]}]}
samples:
  full: {<<: *bills, title: Full sample, start: 1964-07}
  pre1979: {<<: *bills, title: To October 1979, start: 1964-07, end: 1979-10}
  post1982: {<<: *bills, title: From October 1982, start: 1982-10}

_disturbed: &disturbed {kind: disturbed, table: 1, replications: 100, seconds: 0.02}
_months: &months
  maturities: [1m, 3m, 6m, 9m]
  frequency: monthly
  dates: 350
  first_state: mean
  replications: 2000
  seconds: 0.004
  statistics: [sd, coverage25, coverage50, coverage75, coverage95]

_weeks: &weeks
  kind: what_if
  maturities: [3m, 1y, 10y]
  frequency: weekly
  dates: 1000
  statistics: [mean, median, sd, mean_se, median_se]
_likelihood: &likelihood {noise: common, errors: outer_product}
_emm: &emm {estimator: emm, options: {noise: common}}
_affine_price: &affine_price {kappa_theta: 0.0084, kappa: 0.065, sigma: 0.0175, lambda1: 0.005, lambda2: -0.14, noise: 0.006}
_square_root: &square_root {delta0: 0.01, kappa_theta: 0.0075, kappa: 0.063, sigma: 0.08, lambda2: -0.068, noise: 0.006}
_two_gaussian: &two_gaussian
  <<: *weeks
  model: gaussian2
  truth:
    {delta0: 0.1, kappa1: 0.7, kappa2: 0.027, sigma1: 0.02, sigma2: 0.013, lambda11: -0.01, lambda21: -0.004,
     lambda12: 0.1, lambda22: -0.12, noise: 0.002}
_two_roots: &two_roots
  {delta0: -0.036, kappa_theta1: 0.04, kappa_theta2: 0.003, kappa1: 0.7, kappa2: 0.03, sigma1: 0.089, sigma2: 0.052,
   lambda11: -0.2, lambda21: 0.005, lambda12: 0.66, lambda22: -0.05, noise: 0.002}
_vasicek_emm: &vasicek_emm {<<: *emm, model: gaussian1, model_label: vasicek, fixed: {lambda2: 0}}
_cir_emm: &cir_emm {<<: *emm, model: translated_cir}
_path: &path {noise: common, length: 50000}
_ridge: &ridge {kept: {within: {delta0: [-1, 1]}}}
_stalls: &stalls {kind: autoregression, table: 10, beta: 0.99875, first_state: wide, unmoved: 0.3, replications: 1000, seconds: 0.001}

_rate: &rate {kind: short_rate, model: cir, truth: {kappa: 0.3, theta: 0.1, sigma: 0.06}, steps_a_year: 4380}
_bill: &bill {maturity: 3m, price_of_risk: -0.03}
_ols: &ols {model: cir, estimator: ols}
_lde: &lde {model: cir, estimator: lde}
_long_run: &long_run {<<: *rate, table: 11, steps_a_year: 360, replications: 4000, seconds: 0.002, statistics: [rmse_pct]}
_spans: &spans {<<: *bill, years: [2, 5, 10, 20], fits: [*ols]}

_ckls: &ckls
  kind: short_rate
  model: ckls
  units: {rate: percent, time: weeks}
  truth: {alpha: 0.08, beta: -0.01, sigma: 0.01, gamma: 1.5}
  steps_a_year: 2600
_weekly: &weekly {dates: 1095, per_year: 52}
_rate_emm: &rate_emm
  model: ckls
  estimator: emm
  start: {alpha: 0.0416, beta: -0.52, sigma: 0.7211, gamma: 1.5}  # the truth, in decimals and years
_snp: &snp {generator: snp_1_5_1_5_1}
_brief: &brief {<<: *rate_emm, estimator_label: brief, options: {<<: *snp, length: 20000, substeps: 4}}
_quick_emm: &quick_emm {replications: 1, views: [{<<: *weekly, fits: [*brief]}]}

experiments:
  # Duan and Simonato. The moments are those of their Table 1, and the noise that of their Table 2.
  full:
    {<<: *disturbed, sample: full, noise: [0.0058, 0.0025, 0, 0.0018],
     means: [0.0666, 0.0702, 0.0725, 0.0740], sds: [0.0260, 0.0266, 0.0265, 0.0262]}
  pre1979:
    {<<: *disturbed, sample: pre1979, noise: [0.0034, 0.0020, 0.0003, 0.0018],
     means: [0.0547, 0.0574, 0.0600, 0.0617], sds: [0.0167, 0.0165, 0.0164, 0.0164]}
  post1982:
    {<<: *disturbed, sample: post1982, noise: [0.0059, 0.0021, 0, 0.0013],
     means: [0.0695, 0.0734, 0.0754, 0.0768], sds: [0.0155, 0.0152, 0.0156, 0.0158]}
  vasicek_slow:
    <<: *months
    kind: what_if
    table: 2
    model: vasicek
    truth: {theta: 0.1, kappa: 0.01, sigma: 0.05, lambda: 1, noise: 0.001}
    test_statistics: [coverage95]
    cases: {theta_unmoved: {unmoved: 0.5, parameters: [theta]}}
  vasicek_T350: {<<: *months, table: 2, model: vasicek, truth: {theta: 0.05, kappa: 0.06, sigma: 0.02, lambda: 0.8, noise: 0.001}}
  cir_T350: {<<: *months, table: 2, model: cir, truth: {theta: 0.06, kappa: 0.3, sigma: 0.075, lambda: -0.3, noise: 0.001}}

  # Duffee and Stanton.
  exact_ml:
    <<: *weeks
    table: 3
    model: translated_cir
    truth: {<<: *square_root, noise: 0.007, noise_10y: 0}
    statistics: [sd, mean_se, median_se, coverage95]
    fits: [{model: translated_cir, estimator: exact_ml, options: {<<: *likelihood, exact: 10y}}]
  gaussian_paths:
    <<: *weeks
    table: 4
    model: gaussian1
    truth: {<<: *affine_price, lambda1: -0.005, lambda2: 0}
    replications: 60
    seconds: 0.2
    fits:
      - {<<: *vasicek_emm, estimator_label: limit}
      - {<<: *vasicek_emm, estimator_label: path1, options: {<<: *path, seed: 1}}
      - {<<: *vasicek_emm, estimator_label: path2, options: {<<: *path, seed: 2}}
      - {<<: *vasicek_emm, estimator_label: path3, options: {<<: *path, seed: 3}}
      - {<<: *vasicek_emm, estimator_label: path4, options: {<<: *path, seed: 4}}
  root_paths:
    <<: *weeks
    table: 5
    model: translated_cir
    truth: *square_root
    statistics: [median, median_se]
    replications: 60
    seconds: 0.4
    fits:
      - {<<: *cir_emm, estimator_label: limit}
      - {<<: *cir_emm, estimator_label: path1, options: {<<: *path, substeps: 1, seed: 1}}
      - {<<: *cir_emm, estimator_label: path2, options: {<<: *path, substeps: 1, seed: 2}}
      - {<<: *cir_emm, estimator_label: path3, options: {<<: *path, substeps: 1, seed: 3}}
  root_emm:
    <<: *weeks
    table: 5B
    model: translated_cir
    truth: *square_root
    seconds: 0.03
    test_statistics: [reject05, reject01]
    fits: [*cir_emm]
    cases:
      reverting: {within: {kappa: [0, null]}}
      near_printed: {within: {kappa: [0.04, 0.055]}}
  feller:
    <<: *weeks
    table: 5B
    model: translated_cir
    truth: *square_root
    seconds: 0.03
    same_draws_as: root_emm
    test_statistics: [reject05, reject01]
    fits: [{<<: *cir_emm, options: {noise: common, feller: true}}]
  semiaffine_emm:
    <<: *weeks
    table: 6
    model: semiaffine1
    truth: {<<: *square_root, lambda1: 0}
    replications: 300
    seconds: 0.08
    test_statistics: [reject05, reject01]
    fits: [{<<: *emm, model: semiaffine1}]
    cases: *ridge
  root_filter:
    <<: *weeks
    table: 7
    model: translated_cir
    truth: *square_root
    replications: 1000
    fits: [{model: translated_cir, estimator: kalman, options: *likelihood}]
    cases: *ridge
  gaussian_filter:
    <<: *two_gaussian
    table: 7
    replications: 1000
    fits: [{model: gaussian2, estimator: kalman, options: *likelihood}]
    cases: *ridge
  gaussian_emm:
    <<: *weeks
    table: 7
    model: gaussian1
    truth: *affine_price
    replications: 1000
    fits: [{<<: *emm, model: gaussian1}]
    cases: {kept: {within: {lambda2: [-5, null]}}}
  one_climb: {<<: *two_gaussian, table: 8, replications: 40, fits: [{<<: *emm, model: gaussian2}]}
  searched:
    {<<: *two_gaussian, table: 8, replications: 40, seconds: 2, same_draws_as: one_climb, search: true, quick: {replications: 2},
     fits: [{<<: *emm, model: gaussian2}]}
  small_kappa:
    {<<: *two_gaussian, table: 8B, replications: 1000, seconds: 0.03, fits: [{<<: *emm, model: gaussian2}],
     cases: {kept: {within: {kappa2: [0.005, null]}}}}
  two_roots:
    <<: *weeks
    table: 9
    model: semiaffine2
    truth: {<<: *two_roots, noise_3m: 0, noise_10y: 0}
    seconds: 0.03
    fits: [{model: semiaffine2, estimator: simulated_ml, options: {<<: *likelihood, exact: [3m, 10y], stationary: false}}]
    cases: {unmoved: {unmoved: 0.3}}
  from_mean:
    <<: *weeks
    table: 9
    model: semiaffine2
    truth: *two_roots
    first_state: mean
    fits: [{model: semiaffine2, estimator: linearized_kalman, options: *likelihood}]
    cases: *ridge
  T1000: {<<: *stalls, dates: 1000}
  T2000: {<<: *stalls, dates: 2000}

  # Bianchi, Cesari and Panattoni.
  our_rule: {<<: *long_run, outliers: {kappa: [0, null], theta: [0, 0.4]}, views: [{<<: *spans, panel: "to40_years{years}"}]}
  looser_rule:
    {<<: *long_run, same_draws_as: our_rule, outliers: {kappa: [0, null], theta: [0, 1]},
     views: [{<<: *spans, panel: "to100_years{years}"}]}
  chance:
    <<: *rate
    table: 12
    replications: 2000
    seconds: 0.002
    statistics: [bias_pct, rmse_pct, t]
    outliers: {kappa: [0, null], theta: [0, 0.4]}
    views:
      - {<<: *bill, panel: daily, years: [1], per_year: 365, fits: [*lde]}
      - {<<: *bill, panel: low_start, years: [10], per_year: 12, first_rate: 0.75, fits: [*lde]}
  indirect:
    <<: *rate
    table: 13
    replications: 200
    seconds: 0.1
    statistics: [mean, median, sd, bias_pct]
    views:
      - <<: *bill
        years: [25]
        fits:
          - *ols
          - {model: cir, estimator: ies, options: {price_of_risk: -0.03, paths: 1}}
          - {model: cir, estimator: ies, estimator_label: ies16, options: {price_of_risk: -0.03, paths: 16}}

  # McManus and Watt. Unless its options say otherwise, EMM simulates 75,000 weeks at 50 steps a week, as theirs does.
  their_length:
    <<: *ckls
    table: 14
    replications: 100
    seconds: 2
    mape: true
    quick: *quick_emm
    views:
      - <<: *weekly
        fits:
          - {model: ckls, estimator: llf_discrete, estimator_label: llf}
          - {model: ckls, estimator: gmm_discrete, estimator_label: gmm}
          - {<<: *rate_emm, options: *snp}
          - *brief
  settings:
    <<: *ckls
    table: 15
    replications: 1
    seconds: 12
    same_draws_as: their_length
    quick: *quick_emm
    views:
      - <<: *weekly
        fits:
          - {<<: *rate_emm, estimator_label: seed1, options: {<<: *snp, seed: 1}}
          - {<<: *rate_emm, estimator_label: seed2, options: {<<: *snp, seed: 2}}
          - {<<: *rate_emm, estimator_label: seed3, options: {<<: *snp, seed: 3}}
          - {<<: *rate_emm, estimator_label: steps10, options: {<<: *snp, seed: 1, substeps: 10}}
          - {<<: *rate_emm, estimator_label: steps100, options: {<<: *snp, seed: 1, substeps: 100}}
          - {<<: *rate_emm, estimator_label: half_length, options: {<<: *snp, seed: 1, length: 37500}}
          - {<<: *rate_emm, estimator_label: double_length, options: {<<: *snp, seed: 1, length: 150000}}

labels:
  feller: With the Feller condition imposed
  llf: ML
  brief: "EMM, shortened"
  seed1: Seed 1
  seed2: Seed 2
  seed3: Seed 3
  steps10: Seed 1, 10 steps a week
  steps100: Seed 1, 100 steps a week
  half_length: Seed 1, half the length
  double_length: Seed 1, twice the length
  undisturbed: As they are
  vasicek_slow: Vasicek, κ = 0.01
  theta_unmoved: The same, with half of the θ at the truth
  vasicek_T350: Vasicek, κ = 0.06
  cir_T350: CIR, κ = 0.3
  limit: Endless
  path1: Path 1
  path2: Path 2
  path3: Path 3
  path4: Path 4
  kept: Kept
  kalman: Kalman filter
  linearized_kalman: Linearized Kalman filter
  simulated_ml: Simulated ML
  set_aside: Set aside
  root_emm: All
  reverting: With κ above zero
  near_printed: With κ near the printed median
  semiaffine_emm: All
  root_filter: All
  gaussian_filter: All
  gaussian_emm: All
  small_kappa: All
  one_climb: One climb from the truth
  searched: Global search
  two_roots: As they went
  unmoved: 30% at the truth
  from_mean: All, from the stationary mean
  T1000: T = 1000
  T2000: T = 2000
  ies16: "IES, 16 samples"

_one: &one [delta0, kappa_theta, kappa, sigma, lambda1, lambda2, noise]
_two: &two [delta0, kappa_theta1, kappa_theta2, kappa1, kappa2, sigma1, sigma2, lambda11, lambda21, lambda12, lambda22]
_by_statistic: &by_statistic {blocks: [panel], columns: [statistic]}
_paths: &paths {blocks: [statistic], rows: [estimator], columns: [parameter]}
tables:
  - id: 1
    caption: "Duan and Simonato: LM statistics, before and after the yields get the paper's moments and noise."
    where: {parameter: lm}
    rows: [panel]
    columns: [model, statistic]
    decimals: 1
  - <<: *by_statistic
    id: 2
    caption: "Duan and Simonato: further replications of three designs, 350 months."
    where: {parameter: [theta, kappa, lambda, noise_1m, lm], statistic: [sd, coverage*]}
    decimals: 4
  - id: 3
    caption: "Duffee and Stanton: exact ML's standard errors in their Table 6."
    where: {parameter: *one}
    columns: [statistic]
  - <<: *paths
    id: 4
    caption: "Duffee and Stanton: EMM in their Table 2, by the one path of 50,000 weeks that all replications share."
    where: {parameter: *one, statistic: [mean, mean_se]}
  - <<: *paths
    id: 5
    caption: "Duffee and Stanton: the same for their Table 6, at one step a week."
    where: {parameter: *one, statistic: [median, median_se]}
  - <<: *by_statistic
    id: 5B
    caption: "Duffee and Stanton: EMM in their Table 6, with the Feller condition imposed or some fits set aside."
    where: {parameter: [delta0, kappa_theta, kappa, sigma, lambda2, chi2, set_aside]}
    without: [{statistic: "true"}]
  - <<: *by_statistic
    id: 6
    caption: "Duffee and Stanton: EMM in their Table 7, with and without the fits whose δ₀ passes −1."
    where: {parameter: [delta0, kappa_theta, kappa, sigma, lambda1, lambda2, chi2, set_aside]}
    without: [{statistic: "true"}]
  - <<: *by_statistic
    id: 7
    caption: "Duffee and Stanton: how much rare fits far along a ridge weigh in their Tables 3, 6 and 8."
    where: {parameter: [delta0, kappa_theta, lambda1, lambda2, lambda21, set_aside], statistic: [mean, median, sd, mean_se, median_se, n]}
    blocks: [model, estimator]
    rows: [parameter, panel]
    note: Kept are the filter's fits with δ₀ between −1 and 1, and EMM's with λ₂ above −5.
  - id: 8
    caption: "Duffee and Stanton: EMM in their Table 8, by search."
    where: {parameter: *two, statistic: [mean, median, sd]}
    columns: [panel, statistic]
  - <<: *by_statistic
    id: 8B
    caption: "Duffee and Stanton: EMM in their Table 8, with and without the fits whose κ₂ is under 0.005."
    where: {parameter: [delta0, kappa2, lambda21, set_aside], statistic: [mean, median, sd, mean_se, median_se, n]}
  - id: 9
    caption: "Duffee and Stanton: two square-root factors, as in their Table 9."
    where: {parameter: [delta0, kappa_theta2, kappa1, kappa2, sigma2, lambda11, lambda21, lambda12, lambda22, nonstationary, set_aside],
            statistic: [mean, sd, mean_se, share, n]}
    blocks: [estimator, panel]
    columns: [statistic]
    note: Kept are the fits with δ₀ between −1 and 1.
  - id: 10
    caption: "Duffee and Stanton: the restricted α of their Table 10, from the wide start, if 30% of EMM's searches stay at the truth."
    where: {parameter: alpha_restricted}
    rows: [panel]
    columns: [estimator, statistic]
    labels: {exact_ml: ML}
    decimals: 3
  - id: 11
    caption: "Bianchi, Cesari and Panattoni: the RMSE of OLS's θ in per cent, by the largest θ that is kept."
    where: {estimator: [ols, ""], parameter: [theta, outliers], statistic: [rmse_pct, n]}
    rows: [panel]
    columns: [parameter, statistic]
    labels:
      {to40_years2: "40%, 2 years", to40_years5: "40%, 5 years", to40_years10: "40%, 10 years", to40_years20: "40%, 20 years",
       to100_years2: "100%, 2 years", to100_years5: "100%, 5 years", to100_years10: "100%, 10 years", to100_years20: "100%, 20 years"}
    decimals: 1
  - <<: *by_statistic
    id: 12
    caption: "Bianchi, Cesari and Panattoni: further samples for two cells of LDE."
    where: {estimator: [lde, ""], parameter: [sigma, theta, outliers], statistic: [bias_pct, rmse_pct, t, n]}
    labels: {daily: "1 year, daily", low_start: "10 years, monthly, from 0.75 θ"}
    decimals: 2
  - id: 13
    caption: "Bianchi, Cesari and Panattoni: indirect inference in 25 years, with no sample set aside."
    where: {estimator: [ols, ies, ies16], parameter: [kappa, theta, sigma], statistic: [mean, median, sd]}
    columns: [estimator, statistic]
    decimals: 3
    note: Where the corrected κ is near zero θ is not identified, so read it by its median.
  - id: 14
    caption: "McManus and Watt: the three estimators on the same samples, with EMM's simulation as long as theirs."
    where: {estimator: [llf, gmm, emm, brief], parameter: [alpha, beta, sigma, gamma, chi2, all], statistic: [median, sd, coverage95, reject05, mape]}
    blocks: [estimator]
    rows: [statistic]
    columns: [parameter]
    labels: {all: All four, mape: "Mean absolute error, %"}
    decimals: 4
    decimals_for: {coverage95: 3, reject05: 3, mape: 0}
    note: >-
      Per cent and weeks; the truth is α = 0.08, β = −0.01, σ = 0.01 and γ = 1.5. EMM starts at the truth and simulates
      75,000 weeks at 50 steps a week. The shortened one simulates 20,000 at 4.
  - id: 15
    caption: "McManus and Watt: EMM on one simulated sample, by the seed, the steps and the length of its simulation."
    where: {parameter: [alpha, beta, sigma, gamma, chi2], statistic: [estimate, se]}
    rows: [estimator]
    columns: [parameter]
    errors: beside
    decimals: 4
    decimals_for: {gamma: 2, chi2: 1}
    note: Per cent and weeks; standard errors in parentheses. Unless stated, 75,000 weeks at 50 steps a week.

title: "Duffee and Stanton: flexible prices of risk"
citation: G. R. Duffee and R. H. Stanton (2004), Estimation of Dynamic Term Structure Models, draft of 3 March 2004.
published: duffee_stanton.csv

_design: &design
  kind: risk_premia
  panel: base
  maturities: [3m, 1y, 10y]
  frequency: weekly
  dates: 1000
  seconds: 0.004
  statistics: [mean, median, sd, mean_se, median_se, bias]
_with_emm: &with_emm {<<: *design, test_statistics: [reject05, reject01, mean_df]}
_likelihood: &likelihood {noise: common, errors: outer_product}
_moments: &moments {noise: common}
_affine_price: &affine_price {kappa_theta: 0.0084, kappa: 0.065, sigma: 0.0175, lambda1: 0.005, lambda2: -0.14, noise: 0.006}
_vasicek: &vasicek {model: gaussian1, model_label: vasicek, fixed: {lambda2: 0}}
_varied: &varied
  <<: *design
  model: gaussian1
  truth: *affine_price
  same_draws_as: gaussian1
  fits: [&gaussian_filter {model: gaussian1, estimator: kalman, options: *likelihood}]
_square_root: &square_root {delta0: 0.01, kappa_theta: 0.0075, kappa: 0.063, sigma: 0.08, lambda2: -0.068, noise: 0.006}
_long_exact: &long_exact {noise: 0.007, noise_10y: 0}
_ar1: &ar1 {kind: autoregression, table: 10, seconds: 0.001, same_draws_as: T1000_beta0.99875}
_wide: &wide {<<: *ar1, table: 10B, first_state: wide}

experiments:
  short_rate:
    <<: *design
    kind: yields
    table: 1
    model: gaussian1
    maturities: [0m]
    truth: {kappa_theta: 0.0034, kappa: 0.065, sigma: 0.0175, lambda1: 0, lambda2: 0}
    fits: [{model: gaussian1, model_label: vasicek, estimator: exact_ml, options: {errors: outer_product}}]
  vasicek:
    <<: *with_emm
    table: 2
    model: gaussian1
    truth: {<<: *affine_price, lambda1: -0.005, lambda2: 0}
    seconds: 0.035
    fits:
      - {<<: *vasicek, estimator: kalman, options: *likelihood}
      - {<<: *vasicek, estimator: emm, options: *moments}
      - {<<: *vasicek, estimator: emm, estimator_label: emm_50000, options: {<<: *moments, length: 50000}}
  gaussian1:
    <<: *with_emm
    table: 3
    model: gaussian1
    truth: *affine_price
    seconds: 0.03
    fits:
      - *gaussian_filter
      - {model: gaussian1, estimator: emm, options: *moments}
      - {model: gaussian1, estimator: emm, estimator_label: emm_50000, options: {<<: *moments, length: 50000}}
  bonds5: {<<: *varied, table: 4, panel: bonds5, maturities: [3m, 6m, 1y, 5y, 10y]}
  bonds2: {<<: *varied, table: 4, panel: bonds2, maturities: [3m, 10y]}
  noise10bp: {<<: *varied, table: 4, panel: noise10bp, truth: {<<: *affine_price, noise: 0.001}}
  weekly500: {<<: *varied, table: 5, panel: weekly500, dates: 500}
  weekly2000: {<<: *varied, table: 5, panel: weekly2000, dates: 2000}
  monthly240: {<<: *varied, table: 5, panel: monthly240, frequency: monthly, dates: 240}
  monthly480: {<<: *varied, table: 5, panel: monthly480, frequency: monthly, dates: 480}
  cir:
    <<: *with_emm
    table: 6
    model: translated_cir
    truth: *square_root
    noise_for: {exact_ml: *long_exact}
    seconds: 0.035
    fits:
      - {model: translated_cir, model_label: cir, estimator: exact_ml, options: {<<: *likelihood, exact: 10y}}
      - {model: translated_cir, model_label: cir, estimator: kalman, options: *likelihood}
      - {model: translated_cir, model_label: cir, estimator: emm, options: *moments}
  semiaffine1:
    <<: *with_emm
    table: 7
    model: semiaffine1
    truth: {<<: *square_root, lambda1: 0}
    noise_for: {simulated_ml: *long_exact}
    same_draws_as: cir
    seconds: 0.08
    fits:
      - {model: semiaffine1, estimator: simulated_ml, options: {<<: *likelihood, exact: 10y}}
      - {model: semiaffine1, estimator: linearized_kalman, options: *likelihood}
      - {model: semiaffine1, estimator: emm, options: *moments}
  gaussian2:
    <<: *with_emm
    table: 8
    model: gaussian2
    truth:
      {delta0: 0.1, kappa1: 0.7, kappa2: 0.027, sigma1: 0.02, sigma2: 0.013, lambda11: -0.01, lambda21: -0.004,
       lambda12: 0.1, lambda22: -0.12, noise: 0.002}
    seconds: 0.02
    fits:
      - {model: gaussian2, estimator: kalman, options: *likelihood}
      - {model: gaussian2, estimator: emm, options: *moments}
  semiaffine2:
    <<: *design
    table: 9
    model: semiaffine2
    truth:
      {delta0: -0.036, kappa_theta1: 0.04, kappa_theta2: 0.003, kappa1: 0.7, kappa2: 0.03, sigma1: 0.089, sigma2: 0.052,
       lambda11: -0.2, lambda21: 0.005, lambda12: 0.66, lambda22: -0.05, noise: 0.002}
    noise_for: {simulated_ml: {noise_3m: 0, noise_10y: 0}}
    seconds: 0.04
    fits:
      - {model: semiaffine2, estimator: simulated_ml, options: {<<: *likelihood, exact: [3m, 10y], stationary: false}}
      - {model: semiaffine2, estimator: linearized_kalman, options: *likelihood}
  T1000_beta0.99875: {<<: *ar1, dates: 1000, beta: 0.99875}
  T2000_beta0.99875: {<<: *ar1, dates: 2000, beta: 0.99875}
  T1000_beta0.95: {<<: *ar1, dates: 1000, beta: 0.95}
  T2000_beta0.95: {<<: *ar1, dates: 2000, beta: 0.95}
  wide_T1000_beta0.99875: {<<: *wide, panel: T1000_beta0.99875, dates: 1000, beta: 0.99875}
  wide_T2000_beta0.99875: {<<: *wide, panel: T2000_beta0.99875, dates: 2000, beta: 0.99875}
  wide_T1000_beta0.95: {<<: *wide, panel: T1000_beta0.95, dates: 1000, beta: 0.95}
  wide_T2000_beta0.95: {<<: *wide, panel: T2000_beta0.95, dates: 2000, beta: 0.95}

# The paper's text quotes these.
copies:
  - {where: {table: 1, parameter: kappa_theta}, to: {parameter: kappa_theta_plus_lambda1}, move: true}
  - {where: {parameter: mean_rate}, to: {parameter: rate}, move: true}
  - {where: {table: 6, estimator: kalman, statistic: gap_to_first}, to: {statistic: gap_to_ml}, move: true}
  - {where: {table: [2, 3, 5, 6, 8], estimator: "", statistic: "true"}, to: {table: text}, move: true}
  - {where: {table: [3, 5, 6, 8, 10], statistic: [at_mean, gap_*, variance_ratio_*]}, to: {table: text}, move: true}
  - {where: {table: [3, 8], parameter: speed*, statistic: [mean, bias]}, to: {table: text}}
  - {where: {table: [7, 9], parameter: [boundary, nonstationary]}, to: {table: text}}

labels:
  vasicek: Vasicek
  cir: Translated CIR
  exact_ml: Exact ML
  simulated_ml: Simulated ML
  kalman: Kalman filter
  linearized_kalman: Linearized Kalman filter
  emm_50000: EMM, 50,000 weeks
  robust_emm: Robust EMM
  kappa_theta_plus_lambda1: κθ + λ₁
  bonds5: 5 bonds
  bonds2: 2 bonds
  noise10bp: Noise of 10 b.p.
  weekly500: 500 weeks
  weekly2000: 2,000 weeks
  monthly240: 240 months
  monthly480: 480 months
  T1000_beta0.99875: β = 0.99875, T = 1000
  T2000_beta0.99875: β = 0.99875, T = 2000
  T1000_beta0.95: β = 0.95, T = 1000
  T2000_beta0.95: β = 0.95, T = 2000

_one: &one [kappa_theta, kappa, sigma, lambda1, lambda2, noise]
_short: &short ["true", mean, sd, mean_se]
_long: &long ["true", mean, median, sd, mean_se, median_se]
_table: &table {blocks: [estimator], columns: [statistic], decimals: 2}
_gaussian: &gaussian
  <<: *table
  where: {parameter: *one, statistic: *short}
  powers: {kappa_theta: 3, kappa: 2, sigma: 3, lambda1: 3, lambda2: 2, noise: 3}
  note: >-
    Unless stated, 1,000 weeks of yields at 3 months, 1 year and 10 years. κ is the risk-neutral mean reversion, and
    noise the standard deviation of the measurement error.
_one_root: &one_root
  <<: *table
  where: {parameter: [delta0, kappa_theta, kappa, sigma, lambda1, lambda2, noise], statistic: *long}
  powers: {delta0: 2, kappa_theta: 3, kappa: 2, sigma: 2, lambda1: 2, lambda2: 2, noise: 3}
  note: >-
    For ML the 10-year yield is exact and the others have 70 basis points of noise; otherwise all have 60. Fits at a
    bound are left out of the standard errors.
_two: &two [delta0, kappa_theta1, kappa_theta2, kappa1, kappa2, sigma1, sigma2, lambda11, lambda21, lambda12, lambda22, noise]
_two_powers: &two_powers
  {delta0: 2, kappa_theta1: 2, kappa_theta2: 2, kappa1: 2, kappa2: 2, sigma1: 2, sigma2: 2, lambda11: 2, lambda21: 2,
   lambda12: 2, lambda22: 2, noise: 3}
_moment_table: &moment_table
  where: {estimator: [exact_ml, emm, robust_emm], statistic: [mean, variance_ratio, sd, reject05]}
  blocks: [estimator]
  rows: [statistic, parameter]
  columns: [panel]
  labels: {all: "α, β, ν", alpha_restricted: "α, given β and ν", exact_ml: ML}
  decimals: 3
  decimals_for: {mean: 5}
  note: >-
    A variance ratio is the variance of a moment at the true parameters over the mean of its estimated asymptotic
    variance. The tests are of the true parameters and, with only α estimated, of the two overidentifying restrictions.
tables:
  - <<: *gaussian
    id: 1
    caption: ML estimates of a Gaussian model from the short rate alone.
    where: {parameter: [kappa_theta_plus_lambda1, kappa, sigma], statistic: *short}
    blocks: []
    powers: {kappa_theta_plus_lambda1: 3, kappa: 2, sigma: 3}
    note: 1,000 weeks of the instantaneous rate, without noise.
  - {<<: *gaussian, id: 2, caption: One Gaussian factor with a constant price of risk.}
  - {<<: *gaussian, id: 3, caption: One Gaussian factor with an affine price of risk.}
  - {<<: *gaussian, id: 4, blocks: [panel], caption: "ML with an affine price of risk, by maturities and noise."}
  - {<<: *gaussian, id: 5, blocks: [panel], caption: "ML with an affine price of risk, by length and frequency."}
  - {<<: *one_root, id: 6, caption: One square-root factor with a linear risk premium.}
  - {<<: *one_root, id: 7, caption: "The same samples, fitted with a nonlinear risk premium."}
  - <<: *table
    id: 8
    caption: Two Gaussian factors with affine prices of risk.
    where: {parameter: *two, statistic: *long}
    powers: {<<: *two_powers, delta0: 1}
  - <<: *table
    id: 9
    caption: Two square-root factors with nonlinear risk premia.
    where: {parameter: *two, statistic: *long}
    powers: *two_powers
    note: >-
      For simulated ML the 3-month and 10-year yields are exact, and stationarity is not imposed. Filter estimates at a
      bound are left out of the standard errors. The paper prints no medians here.
  - {<<: *moment_table, id: 10, caption: "ML and EMM for an AR(1), started from its stationary law."}
  - <<: *moment_table
    id: 10B
    caption: The same, with the stationary variance used as the standard deviation of the first value.
  - id: 11
    caption: EMM's test of the overidentifying restrictions, which are true. The paper gives these in the notes to its tables.
    where: {table: [2, 3, 6, 7, 8], parameter: chi2}
    rows: [model, estimator]
    columns: [statistic]
    labels: &models {gaussian1: "Gaussian, 1 factor", gaussian2: "Gaussian, 2 factors", semiaffine1: "Semi-affine, 1 factor", semiaffine2: "Semi-affine, 2 factors"}
    decimals: 3
    decimals_for: {mean_df: 1}
  - id: 12
    caption: Fits that ended at a bound, implied explosive rates or did not converge. All are kept in the estimates above.
    where: {table: [6, 7, 9], parameter: [replications, boundary, nonstationary, not_converged]}
    rows: [model, estimator]
    columns: [parameter]
    labels: *models

reasons:
  - where: {table: 6, estimator: exact_ml, statistic: [mean_se, median_se]}
    see: explanations/3
    reason: >-
      We find larger errors than the printed ones. In further samples our 95% intervals cover δ₀ in
      {{ n(0, 100, parameter="delta0", statistic="coverage95") }}% and λ₂ in
      {{ n(0, 100, parameter="lambda2", statistic="coverage95") }}%, and for the parameters that price bonds our errors
      match those that the paper's Table 7 prints for the same samples.
  - where: {table: 2, estimator: emm}
    see: explanations/4
    reason: >-
      We use the limit of an endless simulation. One fixed path of 50,000 weeks, as in the paper, moves every replication
      alike: on the same samples the mean σ is {{ n(4, estimator="limit", parameter="sigma", statistic="mean") }} in the
      limit, and {% for path in ["path1", "path2", "path3", "path4"] %}{{ n(4, estimator=path, parameter="sigma", statistic="mean") }}{{
      ", " if not loop.last }}{% endfor %} on four paths.
  - where: {table: 3, estimator: emm, parameter: noise}
    reason: >-
      Unexplained. The paper's Tables 6 and 7 print our value, and this column also repeats the σ of its Table 2, so it may
      be an error of printing or of transcription.
  - where: {table: 3, estimator: emm, statistic: [mean, sd, mean_se]}
    see: explanations/7
    reason: >-
      Rare fits far along a ridge decide this. In further samples the standard deviation of λ₂ is
      {{ n(2, panel="gaussian_emm", parameter="lambda2", statistic="sd") }}, and
      {{ n(2, panel="kept", model="gaussian1", parameter="lambda2", statistic="sd") }} without the
      {{ n(model="gaussian1", parameter="set_aside") }} of {{ n(panel="gaussian_emm", parameter="replications") }} fits
      below −5. We keep them all.
  - where: {table: [6, 7], estimator: [kalman, linearized_kalman], parameter: [delta0, kappa_theta], statistic: [mean, sd, mean_se]}
    see: explanations/7
    reason: >-
      Rare fits run along the ridge towards the Gaussian limit, where δ₀ falls and κθ rises. In further samples the
      standard deviation of δ₀ is {{ n(3, panel="root_filter", parameter="delta0", statistic="sd") }}, and
      {{ n(3, panel="kept", model="translated_cir", parameter="delta0", statistic="sd") }} without the
      {{ n(model="translated_cir", parameter="set_aside") }} of {{ n(panel="root_filter", parameter="replications") }}
      fits below −1. We keep them all.
  - where: {table: 8, estimator: kalman, parameter: [delta0, lambda21], statistic: [mean, sd, mean_se]}
    see: explanations/7
    reason: >-
      δ₀ is a drift divided by κ₂, and λ₂₁ contains it, so a very rare fit with κ₂ near zero decides these. In
      {{ n(panel="gaussian_filter", parameter="replications") }} further samples, without any that puts δ₀ beyond ±1, its
      standard deviation is {{ n(3, panel="kept", model="gaussian2", parameter="delta0", statistic="sd") }}, far below
      both ours and the paper's. We keep every fit.
  - where: {table: 6, estimator: emm, parameter: noise}
    reason: >-
      Unexplained. The printed 0.00032 is three times that of the same estimator in the paper's Tables 2, 3 and 7. One or two fits
      with no noise among the paper's 500 would do that.
  - where: {table: 6, estimator: emm, statistic: [mean, median]}
    see: explanations/5B
    reason: >-
      Most of our fits break the Feller condition 2κθ ≥ σ², which the paper's simulator may have needed. That it was imposed
      is a guess.{% if select(panel="feller") %} With it, the medians of δ₀, κ, σ and λ₂ are {% for name in ["delta0", "kappa",
      "sigma", "lambda2"] %}{{ n(3, panel="feller", parameter=name, statistic="median") }}{{ ", " if not loop.last }}{% endfor %},
      against a printed 0.027, 0.047, 0.101 and −0.135.{% endif %}
  - where: {table: 6, estimator: emm, statistic: median_se}
    see: explanations/5B
    reason: >-
      Mostly because the estimates differ. In our fits with κ near the printed median, the median errors of δ₀, κ, σ and λ₂
      are {% for name in ["delta0", "kappa", "sigma", "lambda2"] %}{{
      n(3, panel="near_printed", parameter=name, statistic="median_se") }}{{ ", " if not loop.last }}{% endfor %}, against a
      printed 0.018, 0.021, 0.036 and 0.091.
  - where: {table: 6, estimator: emm, statistic: sd}
    see: explanations/5B
    reason: >-
      A few fits with a negative κ decide these, so they change greatly from one set of samples to the next, and the paper
      does not say whether it allowed such fits. In other samples than those of this table, leaving out those
      {{ n(panel="reverting", parameter="set_aside") }} of {{ n(panel="root_emm", parameter="replications") }} gives λ₂ a
      standard deviation of {{ n(2, panel="reverting", parameter="lambda2", statistic="sd") }}, against a printed 0.22. We keep
      them all.
  - where: {table: 6, estimator: emm, parameter: [delta0, kappa_theta], statistic: mean_se}
    see: explanations/5B
    reason: >-
      On the ridge towards the Gaussian limit an error depends on where the optimiser stops. In further samples
      {{ n(panel="root_emm", parameter="delta0", statistic="flat") }} of {{ n(panel="root_emm", parameter="replications") }}
      fits have over 100 times the median error of δ₀, and they decide its mean.
  - where: {table: 6, estimator: emm}
    reason: Unexplained. The paper's stopping rule is unknown.
  - where: {table: 7, estimator: emm, parameter: [delta0, kappa_theta], statistic: [mean, sd]}
    see: explanations/6
    reason: >-
      J often keeps falling as δ₀ passes −1, towards the Gaussian limit, so these depend on where the optimiser stops.
      That happens in {{ n(parameter="set_aside") }} of {{ n(panel="semiaffine_emm", parameter="replications") }} further
      samples. Without them δ₀ has a mean of {{ n(2, panel="kept", parameter="delta0", statistic="mean") }} and a standard
      deviation of {{ n(2, panel="kept", parameter="delta0", statistic="sd") }}, against a printed −0.13 and 0.34.
  - where: {table: 7, estimator: emm, parameter: chi2}
    see: explanations/6
    reason: >-
      Unexplained. In further samples our 1% test rejects in a share of
      {{ n(3, panel="semiaffine_emm", parameter="chi2", statistic="reject01") }}.
  - where: {table: 7, estimator: emm}
    see: explanations/6
    reason: >-
      Two moments of a VAR barely identify this model, and {{ n(parameter="set_aside") }} of
      {{ n(panel="semiaffine_emm", parameter="replications") }} further fits run far along a flat ridge, where the errors
      have no limit. The median error of δ₀ is {{ n(2, panel="semiaffine_emm", parameter="delta0", statistic="median_se") }}
      (printed 0.14). The medians of the estimates
      are reproduced; the paper's stopping rule is unknown.
  - where: {table: 8, statistic: mean_se_lower_bound}
    verdict: shown
    reason: The paper prints only that the mean error exceeds 100. Ours is in Table 8.
  - where: {table: 8, estimator: emm, parameter: [kappa1, lambda11, lambda12]}
    see: explanations/8
    reason: >-
      Partly the search. We climb once from the truth, and the paper searched widely. On the same few samples, a global
      search moves the mean of λ₁₂ from {{ n(2, panel="one_climb", parameter="lambda12", statistic="mean") }} to
      {{ n(2, panel="searched", parameter="lambda12", statistic="mean") }} and its standard deviation from
      {{ n(2, panel="one_climb", parameter="lambda12", statistic="sd") }} to
      {{ n(2, panel="searched", parameter="lambda12", statistic="sd") }}, against a printed −0.62 and 1.49.
  - where: {table: 8, estimator: emm, parameter: [delta0, lambda21], statistic: [mean, sd]}
    see: explanations/8B
    reason: >-
      δ₀ is a drift divided by κ₂, and λ₂₁ contains it, so neither has a finite mean. In further samples the standard
      deviation of λ₂₁ is {{ n(2, panel="small_kappa", parameter="lambda21", statistic="sd") }} (printed 0.68), and
      {{ n(2, panel="kept", parameter="lambda21", statistic="sd") }} without the {{ n(parameter="set_aside") }} of
      {{ n(panel="small_kappa", parameter="replications") }} fits whose κ₂ is under 0.005. We keep them all.
  - where: {table: 8, estimator: emm}
    see: explanations/8
    reason: Unexplained. A global search hardly moves δ₀ or the slow factor's parameters.
  - where: {table: 9, estimator: linearized_kalman, parameter: [lambda11, lambda12]}
    see: explanations/9
    reason: >-
      Probably the first state, which the paper does not give. From the stationary mean, λ₁₂ has a standard deviation of
      {{ n(2, panel="from_mean", parameter="lambda12", statistic="sd") }}, against a printed 0.66.
  - where: {table: 9, estimator: linearized_kalman, parameter: [delta0, kappa_theta*, lambda21]}
    see: explanations/9
    reason: >-
      Rare fits run along the ridge towards the Gaussian limit. In further samples the standard deviation of δ₀ is
      {{ n(3, panel="from_mean", parameter="delta0", statistic="sd") }}, and
      {{ n(3, panel="kept", parameter="delta0", statistic="sd") }} without the {{ n(parameter="set_aside") }} of
      {{ n(panel="from_mean", parameter="replications") }} fits below −1; the printed 0.097 lies between. We keep them all.
  - where: {table: 9, estimator: simulated_ml, statistic: mean_se}
    reason: Unexplained. The printed errors are a tenth to a fifth smaller than ours.
  - where: {table: [9, text], model: semiaffine2, estimator: simulated_ml}
    see: explanations/9
    reason: >-
      A conjecture: some of the paper's climbs stayed at the truth. If 30% of ours did, the mean λ₂₂ would move from
      {{ n(2, panel="two_roots", parameter="lambda22", statistic="mean") }} to
      {{ n(2, panel="unmoved", parameter="lambda22", statistic="mean") }} (printed −0.41), and the explosive share from
      {{ n(2, panel="two_roots", parameter="nonstationary") }} to {{ n(2, panel="unmoved", parameter="nonstationary") }}
      (0.14). That 30% was chosen to fit.
  - where: {table: 10, estimator: emm, parameter: alpha_restricted}
    see: explanations/10
    reason: >-
      The printed value lies between those of our two starts. A conjecture: from the wide start, if 30% of
      the searches stay at the truth, the share that fits the paper's Table 9, the test rejects in a share of
      {{ n(2, panel="T1000", estimator="emm", parameter="alpha_restricted", statistic="reject05") }} and
      {{ n(2, panel="T2000", estimator="emm", parameter="alpha_restricted", statistic="reject05") }} (printed 0.40 and
      0.23), and α has a standard deviation of
      {{ n(3, panel="T1000", estimator="emm", parameter="alpha_restricted", statistic="sd") }} and
      {{ n(3, panel="T2000", estimator="emm", parameter="alpha_restricted", statistic="sd") }} (0.065 and 0.034).
  - where: {table: [10, text], model: ar1}
    reason: >-
      The paper seems to have drawn the first value with the stationary variance as its standard deviation. From
      that start our results come close to the printed ones.

figures:
  - id: P
    kind: agreement
    caption: >-
      Duffee and Stanton: rebuilt against printed values. Points on the line agree. The last panel gives each gap in standard errors,
      and its end bins hold all larger ones.
  - id: 1
    kind: drifts
    experiments: [vasicek, gaussian1]
    titles: [A. Constant price of risk, B. Affine price of risk]
    estimators: {kalman: At the mean ML estimates}
    caption: True and estimated drifts of Duffee and Stanton's one-factor Gaussian models.
  - id: 2
    kind: drifts
    experiments: [cir, semiaffine1]
    titles: [A. Translated CIR, B. Semi-affine]
    estimators:
      exact_ml: At the mean ML estimates
      simulated_ml: At the mean ML estimates
      kalman: At the filter's mean estimates
      linearized_kalman: At the filter's mean estimates
    within: {delta0: [-1, null]}
    caption: >-
      True and estimated drifts of the one-factor square-root models. The true model is translated CIR in both panels.
      Fits with δ₀ below −100% are left out of the means, since a single one would move the whole line.
  - id: 3
    kind: drifts
    experiments: [semiaffine2]
    estimators: {simulated_ml: At the mean simulated ML estimates}
    caption: True and estimated drifts of the two-factor semi-affine model.

references: [vasicek_1977, cox_ingersoll_ross_1985, duffee_2002, gallant_tauchen_1996, pedersen_1995]

overview:
  question: Which estimator works when the price of risk is flexible?
  figures: [P, 1]
  caption: "Duffee and Stanton: the main printed values beside ours. All are from simulations."
  note: The printed values are model-transcribed from OCR text.
  rows:
    - {label: "Gaussian factor, constant price of risk, true σ = 0.0175 (their Table 2)"}
    - {label: Mean σ by ML, cell: {table: 2, estimator: kalman, parameter: sigma, statistic: mean}, decimals: 5}
    - {label: Mean σ by EMM, cell: {table: 2, estimator: emm, parameter: sigma, statistic: mean}, decimals: 5}
    - {label: Share that EMM's 5% test rejects, cell: {table: 2, estimator: emm, parameter: chi2, statistic: reject05}, decimals: 3}
    - {label: "Gaussian factor, flexible price of risk, true λ₂ = −0.14 (their Tables 3 and 5)"}
    - {label: "Mean λ₂ by ML, 1,000 weeks", cell: {table: 3, estimator: kalman, parameter: lambda2, statistic: mean}, decimals: 3}
    - {label: "Mean λ₂ by ML, 2,000 weeks", cell: {table: 5, panel: weekly2000, parameter: lambda2, statistic: mean}, decimals: 3}
    - {label: "Square-root factor, true λ₂ = −0.068 (their Tables 6 and 7)"}
    - {label: Standard deviation of λ₂ by exact ML, cell: {table: 6, estimator: exact_ml, parameter: lambda2, statistic: sd}, decimals: 3}
    - {label: Its mean standard error, cell: {table: 6, estimator: exact_ml, parameter: lambda2, statistic: mean_se}, decimals: 3}
    - {label: "Mean λ₂ with a flexible price of risk, by ML", cell: {table: 7, estimator: simulated_ml, parameter: lambda2, statistic: mean}, decimals: 3}
    - {label: The same by the Kalman filter, cell: {table: 7, estimator: linearized_kalman, parameter: lambda2, statistic: mean}, decimals: 3}
    - {label: "Autoregression, mean estimate of β = 0.99875 (their Table 10)"}
    - {label: From the stationary law, cell: {table: 10, panel: T1000_beta0.99875, parameter: beta, statistic: mean}, decimals: 5}
    - label: With its variance as the standard deviation
      cell: {table: 10B, panel: T1000_beta0.99875, parameter: beta, statistic: mean}
      printed: {table: 10}
      decimals: 5

claims:
  - claim: With a constant price of risk, maximum likelihood (ML) on several yields is unbiased.
    section: 5.1
    confirmed_if: >-
      (value(table="2", estimator="kalman", parameter="kappa", statistic="mean")
       / value(table="2", estimator="kalman", parameter="kappa", statistic="true") - 1)|abs < 0.02
    evidence: >-
      A true κ of {{ n(3, table="1", parameter="kappa", statistic="true") }} averages
      {{ n(3, table="2", estimator="kalman", parameter="kappa", statistic="mean") }}, against
      {{ n(3, table="1", parameter="kappa", statistic="mean") }} from the short rate alone ({{ table(1) }} and {{ table(2) }}).
  - id: flexible
    claim: With a flexible price of risk, even ML is strongly biased.
    section: 5.2, 9
    confirmed_if: >-
      value(table="3", estimator="kalman", parameter="lambda2", statistic="mean")
      / value(table="3", estimator="kalman", parameter="lambda2", statistic="true") > 1.5
    evidence: >-
      λ₂ averages {{ n(2, table="3", estimator="kalman", parameter="lambda2", statistic="mean") }} for a true
      {{ n(2, table="3", estimator="kalman", parameter="lambda2", statistic="true") }} ({{ table(3) }}).
  - claim: A longer sample reduces that bias, but more maturities or less noise do not.
    section: 5.2
    confirmed_if: >-
      value(table="5", panel="weekly2000", parameter="lambda2", statistic="bias")
      / value(table="3", estimator="kalman", parameter="lambda2", statistic="bias") < 0.7
      and [value(table="4", panel="bonds5", parameter="lambda2", statistic="bias"),
           value(table="4", panel="noise10bp", parameter="lambda2", statistic="bias")]|max
      / value(table="3", estimator="kalman", parameter="lambda2", statistic="bias") > 0.9
    evidence: >-
      The mean λ₂ is {{ n(2, table="5", panel="weekly2000", parameter="lambda2", statistic="mean") }} in a sample twice as long,
      {{ n(2, table="4", panel="bonds5", parameter="lambda2", statistic="mean") }} with five bonds and
      {{ n(2, table="4", panel="noise10bp", parameter="lambda2", statistic="mean") }} with less noise ({{ table(4) }} and {{ table(5) }}).
  - id: emm
    claim: The efficient method of moments (EMM) is unacceptable even in the simplest model.
    section: 5.3, 9
    confirmed_if: >-
      value(table="2", estimator="emm", parameter="chi2", statistic="reject05") > 0.2
      and value(table="2", estimator="emm", parameter="sigma", statistic="sd")
      > 2 * value(table="2", estimator="kalman", parameter="sigma", statistic="sd")
    evidence: >-
      It finds {{ number(100 * value(table="2", estimator="emm", parameter="sigma", statistic="mean")
      / value(table="2", estimator="emm", parameter="sigma", statistic="true"), 0) }} per cent of the true volatility, and its test at
      5 per cent rejects the true model in {{ n(0, 100, table="2", estimator="emm", parameter="chi2", statistic="reject05") }} per cent
      of samples ({{ table(2) }} and {{ table(11) }}).
  - id: filter
    claim: The Kalman filter is less precise than ML but has a similar bias, and is recommended where ML is impractical.
    section: 6.2, 9
    confirmed_if: >-
      0.75 < value(table="7", estimator="linearized_kalman", parameter="lambda2", statistic="bias")
      / value(table="7", estimator="simulated_ml", parameter="lambda2", statistic="bias") < 1.25
      and value(table="7", estimator="linearized_kalman", parameter="lambda2", statistic="sd")
      < value(table="7", estimator="emm", parameter="lambda2", statistic="sd")
    evidence: >-
      The bias in λ₂ is {{ n(2, table="7", estimator="linearized_kalman", parameter="lambda2", statistic="bias") }} by the filter and
      {{ n(2, table="7", estimator="simulated_ml", parameter="lambda2", statistic="bias") }} by ML. Its standard deviation is
      {{ n(2, table="7", estimator="linearized_kalman", parameter="lambda2", statistic="sd") }} by the filter,
      {{ n(2, table="7", estimator="simulated_ml", parameter="lambda2", statistic="sd") }} by ML and
      {{ n(2, table="7", estimator="emm", parameter="lambda2", statistic="sd") }} by EMM ({{ table(7) }}).
  - claim: With a square-root factor, exact ML's standard errors are about half what they should be.
    section: 6.1
    confirmed_if: >-
      value(table="6", estimator="exact_ml", parameter="lambda2", statistic="mean_se")
      < 0.75 * value(table="6", estimator="exact_ml", parameter="lambda2", statistic="sd")
    evidence: >-
      For λ₂ ours average {{ n(3, table="6", estimator="exact_ml", parameter="lambda2", statistic="mean_se") }}, beside a standard
      deviation of {{ n(3, table="6", estimator="exact_ml", parameter="lambda2", statistic="sd") }} ({{ table(6) }}).
  - id: persistence
    claim: EMM's test fails when the data are highly persistent, and much less otherwise.
    section: 8.3
    confirmed_if: >-
      value(table="10", panel="T1000_beta0.99875", estimator="emm", parameter="all", statistic="reject05")
      > 3 * value(table="10", panel="T1000_beta0.95", estimator="emm", parameter="all", statistic="reject05")
    evidence: >-
      In an autoregression it rejects the truth in
      {{ n(0, 100, table="10", panel="T1000_beta0.99875", estimator="emm", parameter="all", statistic="reject05") }} per cent of persistent
      samples, and in {{ n(0, 100, table="10", panel="T1000_beta0.95", estimator="emm", parameter="all", statistic="reject05") }} per cent of
      less persistent ones ({{ table(10) }}).
  - claim: In a persistent autoregression, EMM's intercept has twice the spread of ML's.
    section: 8.3
    confirmed_if: >-
      value(table="10", panel="T1000_beta0.99875", estimator="emm", parameter="alpha_restricted", statistic="sd")
      > 1.5 * value(table="10", panel="T1000_beta0.99875", estimator="exact_ml", parameter="alpha_restricted", statistic="sd")
    evidence: >-
      From a stationary start the standard deviations are
      {{ n(3, table="10", panel="T1000_beta0.99875", estimator="emm", parameter="alpha_restricted", statistic="sd") }} and
      {{ n(3, table="10", panel="T1000_beta0.99875", estimator="exact_ml", parameter="alpha_restricted", statistic="sd") }}. From the
      wider start that the paper seems to use, they are
      {{ n(3, table="10B", panel="T1000_beta0.99875", estimator="emm", parameter="alpha_restricted", statistic="sd") }} and
      {{ n(3, table="10B", panel="T1000_beta0.99875", estimator="exact_ml", parameter="alpha_restricted", statistic="sd") }}.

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
    where: {parameter: *two, statistic: *short}
    powers: *two_powers
    note: >-
      For simulated ML the 3-month and 10-year yields are exact, and stationarity is not imposed. Filter estimates at a
      bound are left out of the standard errors.
  - {<<: *moment_table, id: 10, caption: "ML and EMM for an AR(1), started from its stationary law."}
  - <<: *moment_table
    id: 10B
    caption: The same, with the stationary variance used as the standard deviation of the first value.
  - id: 11
    caption: EMM's test of the overidentifying restrictions, which are true. The paper gives these under Tables 2 to 8.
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
    reason: >-
      The printed errors are too small for this likelihood. Our 95% intervals cover the truth in 92-98% of samples, and
      for the parameters that price bonds our errors match those that Table 7 prints for the same samples.
  - where: {table: 2, estimator: emm}
    reason: >-
      We use the limit of an endless simulation. One fixed path of 50,000 weeks moves every replication alike: four
      seeds gave a mean σ of 0.0108 to 0.0123 and a mean error of 0.00113 to 0.00120.
  - where: {table: 3, estimator: emm, parameter: noise}
    reason: >-
      Unexplained. Tables 6 and 7 print our 0.0059, and this column also repeats Table 2's σ, so it may be a
      misprint.
  - where: {table: 6, estimator: emm, parameter: noise}
    reason: Unexplained. The printed 0.00032 is three times that of the same estimator in Tables 2, 3 and 7.
  - where: {table: 6, estimator: emm}
    reason: >-
      Partly the paper's one fixed path of 50,000 weeks: three seeds moved the median λ₂ from -0.16 to -0.29, and
      the median errors towards the printed ones. The rest is unexplained.
  - where: {table: 7, estimator: emm, parameter: [delta0, kappa_theta], statistic: [mean, sd]}
    reason: >-
      In a quarter of samples J keeps falling as delta0 passes -1, towards the Gaussian limit, so these depend on where
      the optimiser stops. Without those samples our δ₀ has mean -0.09 and standard deviation 0.25.
  - where: {table: 7, estimator: emm, parameter: chi2}
    reason: >-
      Unexplained. The 1% test rejects 8 of our 500 samples, and 20 of the paper's. Counting parameters at a bound as
      free, which takes a degree of freedom from 26 samples, makes that 9.
  - where: {table: 7, estimator: emm}
    reason: >-
      Two moments of a VAR barely identify this model, and a quarter of our fits run far along a flat ridge, where the
      errors are huge. The medians of the estimates are reproduced; the paper's stopping rule is unknown.
  - where: {table: 8, statistic: mean_se_lower_bound}
    verdict: shown
    reason: The paper prints only that the mean error exceeds 100. Ours is in Table 8.
  - where: {table: 8, estimator: emm}
    reason: >-
      Partly the search. We climb once from the truth. Ten more starts found a lower J in 3 of 20 samples, and raised
      the standard deviation of λ₂₂ from 0.36 to 1.8. The paper's search is not described; the rest is unexplained.
  - where: {table: 9, estimator: linearized_kalman}
    reason: >-
      Probably the first state, which the paper does not give. From the stationary mean, λ₁₁ and λ₁₂ have
      standard deviations of 0.16 and 0.63 (150 samples), close to the printed 0.18 and 0.66.
  - where: {table: [9, text], model: semiaffine2, estimator: simulated_ml}
    reason: >-
      Unexplained. It is not the sampler (Pedersen's gives the same estimates), the first state, or the rounding of the
      printed true values.
  - where: {table: 10, estimator: emm, parameter: alpha_restricted}
    reason: >-
      The first value matters (Table 10B), but the printed value lies between those of our two starts. The rest is
      unexplained.
  - where: {table: [10, text], model: ar1}
    reason: >-
      The paper seems to have drawn the first value with the stationary variance as its standard deviation. Table 10B
      does so and agrees.

figures:
  - id: 1
    kind: drifts
    experiments: [vasicek, gaussian1]
    titles: [A. Constant price of risk, B. Affine price of risk]
    estimators: {kalman: At the mean ML estimates}
    caption: True and estimated drifts of the one-factor Gaussian models.
  - id: 2
    kind: drifts
    experiments: [cir, semiaffine1]
    titles: [A. Translated CIR, B. Semi-affine]
    estimators:
      exact_ml: At the mean ML estimates
      simulated_ml: At the mean ML estimates
      kalman: At the filter's mean estimates
      linearized_kalman: At the filter's mean estimates
    caption: True and estimated drifts of the one-factor square-root models. The true model is translated CIR in both panels.
  - id: 3
    kind: drifts
    experiments: [semiaffine2]
    estimators: {simulated_ml: At the mean simulated ML estimates}
    caption: True and estimated drifts of the two-factor semi-affine model.

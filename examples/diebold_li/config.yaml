manuscript: manuscript/main.tex

study:
  name: diebold_li
  title: "Diebold and Li (2006): forecasts of the yield curve"
  citation: >-
    F. X. Diebold and C. Li (2006), Forecasting the Term Structure of Government Bond Yields,
    Journal of Econometrics 130, 337–364.
  published: data/printed.csv   # for comparison only

  data:
    yields:
      bundled:
        files: [us_treasury.csv]
        note: The Treasury's constant-maturity yields stand in for the authors' data.
      public:
        files: [{name: data/fama_bliss.csv, units: percent, quote: zero_continuous}]
        original: true
        note: The authors' unsmoothed Fama-Bliss yields, with one cell corrected.
        source: https://www.sas.upenn.edu/~fdiebold/papers/paper49/FBFITTED.txt

  samples:
    monthly:
      data: yields
      title: 1984 to 2000
      start: 1984-01   # the regressions start in 1985, and their lags reach back
      end: 2000-12
      analyses:
        - kind: script
          table: 5
          panel: h6
          run: code/forecasts.py:forecast_errors
          with: {horizon: 6, estimate_from: 1985-01, forecast_from: 1994-01}

  reasons:
    - where: {model: ns_ar1, parameter: yield_3y, statistic: autocorr18}
      reason: Unexplained. The other statistics of these errors agree, so the printed number may be a misprint.

  labels:
    ns_ar1: Nelson-Siegel with AR(1) factors
    random_walk: Random walk
    autocorr6: ρ(6)
    autocorr18: ρ(18)

  tables:
    - id: 5
      caption: Errors of forecasts six months ahead, 1994 to 2000, in percentage points.
      latex_caption: Errors $y_{t+6}-\hat{y}_{t+6|t}$ of forecasts six months ahead, 1994 to 2000, in percentage points.
      blocks: [model]
      columns: [statistic]
      decimals: 3

  figures:
    - {id: 1, kind: script, run: "code/plots.py:factors", sample: monthly, caption: "Level, slope and curvature."}

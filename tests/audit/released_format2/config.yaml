# Built by commit 8f42c5d with `snakemake results/scorecard.csv paper/tables/tiny/1.tex --config seed=3`.
# Never build it again.
study:
  name: tiny
  title: A tiny study
  data:
    bills: {files: [yields.csv], source: "McCulloch and Kwon (1993)."}
  samples:
    late:
      data: bills
      start: 1986-01
      analyses:
        - {kind: fit, table: 1, fits: [&lasting {model: vasicek, options: {noise: common, noise_process: ar1}}]}
        - {kind: premia, table: 2, fits: [*lasting], maturities: [5y]}
        - {kind: forecast, table: 4, fits: [*lasting]}
        - {kind: backtest, table: 5, fits: [*lasting], horizons: [1m]}
  experiments:
    fitted: {table: 3, model: vasicek, sample: late, replications: 4}
  tables:
    - {id: 1, caption: Estimates.}
    - {id: 2, caption: Premia., columns: [statistic]}
    - {id: 3, caption: Simulations., columns: [statistic]}
    - {id: 4, caption: Forecasts., columns: [statistic]}
    - {id: 5, caption: Backtest., columns: [statistic]}

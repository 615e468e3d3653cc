# A study that runs in seconds, for the tests of the audit trail and for .ci/faults and .ci/slurm.
study:
  name: tiny
  title: A tiny study
  data:
    bills: {files: [yields.csv], source: "McCulloch and Kwon (1993)."}
  samples:
    late:
      data: bills
      maturities: [1m, 3m, 6m, 1y]
      start: 1983-01
      analyses:
        - {kind: summary, table: 1}
        - {kind: fit, table: 2, fits: [vasicek]}
  experiments:
    fitted: {table: 3, model: vasicek, sample: late, replications: 10, seconds: 4}
    stated:
      table: 3
      model: vasicek
      truth: {theta: 0.05, kappa: 0.3, sigma: 0.02, lambda: 0.3, noise: 0.001}
      maturities: [3m, 1y, 5y]
      frequency: monthly
      dates: 100
      replications: 10
  tables:
    - {id: 1, caption: Summary statistics., columns: [statistic]}
    - {id: 2, caption: Estimates.}
    - {id: 3, caption: Simulations., blocks: [panel], columns: [statistic]}
  figures:
    - {id: 1, kind: yields, sample: late, caption: The yields.}
    - {id: 2, kind: estimates, experiments: [fitted], caption: Sampling distributions.}

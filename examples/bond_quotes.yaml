# Prices real Treasury bonds from CIR fits. docs/how-to/bonds.md says where to get the files and how to run it.
title: Treasury bonds priced by one to three CIR factors

data:
  zeros:
    files: [LW_monthly.xlsx]
    longest: 30y
    note: "Data: Liu and Wu's yields; bond prices from Filipović, Pelger and Ye."
    source: Liu and Wu (2021), https://sites.google.com/view/jingcynthiawu/yield-data.

samples:
  estimation:
    data: zeros
    title: In sample, 30 June 1961
    maturities: [3m, 6m, 5y, 30y]
    end: 2007-12
    analyses:
      - kind: pricing
        table: 1
        fits: [cir, cir2, cir3]
        quotes: [price_1961-06-30.npy, price_2013-12-31.npy]
        later_panel: later
        quick: {fits: [cir, cir2]}

labels: {later: "Out of sample, 31 December 2013", rmse: Absolute, rmse_pct: Per cent}

tables:
  - id: 1
    caption: Root mean squared errors in prices per 100 of face value, and in yields to maturity.
    where: {statistic: [rmse, rmse_pct]}
    blocks: [panel]
    rows: [model]
    columns: [parameter, statistic]
    powers: {yield: 4}
    decimals: 2
    decimals_for: {yield: 0}

figures:
  - {id: 1, kind: bonds, sample: estimation, table: 1, caption: "Yields to maturity of Treasury bonds, quoted and by model."}

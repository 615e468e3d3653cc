# A study that starts from bond prices. docs/how-to/curves.md says how to write its simulated quotes and run it.
title: From simulated bond prices to a term-structure model

data:
  bonds:
    files:
      - {name: simulated_quotes.csv, curves: fama_bliss, maturities: [3m, 1y, 5y, 10y]}
    note: "Data: Fama-Bliss yields from simulated bond prices, which are no market's."
    source: yieldlab.example_quotes(), which prices bonds that never existed from the bundled Treasury yields.

samples:
  all:
    data: bonds
    analyses:
      - {kind: fit, table: 1, fits: [vasicek]}

tables:
  - {id: 1, caption: Vasicek's model on yields from simulated bond prices.}

figures:
  - {id: 1, kind: yields, sample: all, caption: Fama-Bliss yields from simulated bond prices.}

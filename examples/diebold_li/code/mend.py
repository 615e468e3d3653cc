"""Correct one cell of the authors' file, and keep the maturities that the paper uses."""

import pandas as pd

with open(snakemake.input[0], encoding="latin-1") as file:
    # Some copies open with a paragraph of text.
    heading = next(number for number, line in enumerate(file) if line.split()[:2] == ["Date", "1"])
yields = pd.read_csv(snakemake.input[0], sep=r"\s+", skiprows=heading, index_col="Date", encoding="latin-1")
yields.index = pd.to_datetime(yields.index.astype(str), format="%Y%m%d")
# The file has 6.89, over 25 basis points above both neighbours. Another copy of these data has 6.589.
yields.loc["2000-01-31", "96"] = 6.589
yields.drop(columns="1").add_suffix("m").to_csv(snakemake.output[0], index_label="date", lineterminator="\n")

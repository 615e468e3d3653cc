"""The last step of reading: which columns make a curve, at what maturities, and in what unit and quote."""

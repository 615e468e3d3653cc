"""The first step of reading: a file or a DataFrame becomes grids of cells."""

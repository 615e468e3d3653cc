"""Reading files as their publishers wrote them.

A file passes through three packages. `sources` turns it into grids of cells, `layout` finds the table in a grid, and
`meaning` turns that table into a panel. All three use `spellings`. The modules here are the ways in, such as `read`.
"""

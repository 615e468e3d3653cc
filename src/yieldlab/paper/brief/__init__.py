"""A briefing on term premia, as one page and one workbook.

`carry` brings a saved fit up to date, `numbers` takes what is shown from a fit, and `cautions` words its doubts for a
reader. `page` and `workbook` show the same numbers.
"""

"""The second step of reading: in a grid, find the table with its dates, headings and notes."""

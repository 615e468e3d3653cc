"""What one cell, or one column of dates, can mean: numbers, dates, maturities and publishers' codes."""

"""What a fit is used for: smoothing, forecasts, scenarios, term premia, backtests and diagnostics."""

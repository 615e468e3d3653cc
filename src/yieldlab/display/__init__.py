"""A fit's summary, comparison and plots, and the tables and style that the paper shares with them."""

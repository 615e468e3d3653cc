"""How the noise in the yields moves over time."""

"""Uses that draw samples from a fit and estimate again."""

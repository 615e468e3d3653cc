"""The validated study description, and its fits and experiments as cells."""

"""Seeds, replications, summaries and the bootstrap."""

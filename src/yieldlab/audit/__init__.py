"""The audit trail: where each result came from, and whether it still holds."""

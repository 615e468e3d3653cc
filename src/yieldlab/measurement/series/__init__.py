"""What a filter observes: yields, and whatever else bears on the factors."""

"""Files to yield panels."""

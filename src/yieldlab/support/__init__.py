"""Files, YAML, limits, progress and parallel work. Nothing here knows finance."""

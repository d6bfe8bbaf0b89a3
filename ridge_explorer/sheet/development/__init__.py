"""Whether a pattern's target metric is flat, and its development into a cone if so."""

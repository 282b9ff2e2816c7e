"""Pure functions from a result or a DataFrame to a plot."""

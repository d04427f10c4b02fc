"""What every method shares: input checks, SciPy's distributions, and limits on memory and time."""

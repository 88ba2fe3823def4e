"""What to try next: the questions propose repairs, which are fitted and compared."""

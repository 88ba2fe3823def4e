"""What to try next. Advice has to name a model, so this folder alone reads the families' keys."""

"""A kept model: one that is judged on rows from which nothing was estimated.

--holdout N estimates on all but the last N rows, and --fixed takes the coefficients of a spec.
Either way the family's `Model.filter` runs through the whole series, and its one-step errors are
the residuals. That one verb is all that a family needs for both.
"""

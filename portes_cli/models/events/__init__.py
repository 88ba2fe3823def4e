"""Outliers, calendar effects and holidays: regressors that follow from the times of a series."""

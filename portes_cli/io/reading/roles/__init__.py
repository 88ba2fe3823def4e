"""The role of each column: tested, forecast, regressor, key, time, or left out."""

"""Speed, the dependability of ARIMA fits, and the level and power of the tests."""

"""Tables whose columns come with types: Parquet, Arrow, pandas and arrays."""

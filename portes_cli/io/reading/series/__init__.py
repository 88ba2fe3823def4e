"""The columns that have a role, made into checked series."""

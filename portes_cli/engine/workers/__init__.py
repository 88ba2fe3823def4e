"""The back ends of a pool."""

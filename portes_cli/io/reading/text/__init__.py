"""Delimited text: its encoding, its tables, their shape and their cells."""

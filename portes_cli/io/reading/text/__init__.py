"""Delimited text: its encoding, layout and cells."""

"""Frozen results. Each converts to plain records, and to a report that any printer can show."""

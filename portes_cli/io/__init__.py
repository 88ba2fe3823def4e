"""Files and the terminal: readers, writers, tables and plots."""

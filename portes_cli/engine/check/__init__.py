"""`portes check`: the usual questions, put to the same fits and replicates as a test."""

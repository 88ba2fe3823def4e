"""Paths, pipes, archives and workbooks as streams of bytes."""

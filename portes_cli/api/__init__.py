"""The Python API, one module a function. The commands are thin callers of these."""

"""Array kernels that know nothing of models, specs or files."""

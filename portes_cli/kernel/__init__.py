"""The compiled kernel: the recursions of the likelihoods, and the optimiser's loop.

The C is in src/, and `build` compiles it. `library` loads it. Families use `likelihood`,
`optimiser` and `stepwise`.
"""

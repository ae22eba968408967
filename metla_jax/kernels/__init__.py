"""Integer building blocks of the fitness kernels. Chains are always the last axis."""

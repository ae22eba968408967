"""The fitness kernels are built from these integer operations. Chains are always the last axis."""

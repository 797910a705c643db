"""Work that takes many traces: optimisers, sweeps, fits, the year and validation."""

"""Models that the benchmarks generate from a seed."""

"""Time and peak memory, beside the peers. docs/performance.md holds the current figures."""

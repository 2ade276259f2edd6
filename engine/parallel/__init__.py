"""Use several cores: threads for array work, processes for whole jobs."""

"""Operators: thin wrappers over the jobs that `api` runs."""

"""Operators: thin wrappers over the jobs that `api` runs."""

from typing import Literal

Outcome = set[Literal["RUNNING_MODAL", "CANCELLED", "FINISHED", "PASS_THROUGH", "INTERFACE"]]

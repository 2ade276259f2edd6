"""The four jobs. Each gathers arrays from the scene, has a task compute, and writes the result."""

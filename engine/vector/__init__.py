"""Flat vector shapes and their geometry."""

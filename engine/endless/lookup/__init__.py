"""Prepared endless textures, and finding their pixels."""

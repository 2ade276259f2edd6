"""Squared stones and sawn slabs, each pressed into a rectangle: ashlar, modular paving, and tiles seen from close."""

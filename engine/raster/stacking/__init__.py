"""Lay a pile from the top down, in rafts of whole pieces that are slid beneath one another."""

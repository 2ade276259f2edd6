"""Drawn elements: patterns, classification, growth and draping."""

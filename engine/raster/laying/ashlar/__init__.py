"""Squared stones of several sizes, in no courses and no bond: random ashlar, and modular paving."""

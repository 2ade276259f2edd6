"""Find piles: whether pieces lie on one another, which are on top, and where the others are bitten."""

"""Lay whole pieces where seams have cut through stones, bricks or beans."""

"""Results that remember how they were made, and stay whole as the scene is edited."""

"""Find the UV seams and creases at which a texture breaks, and level its tone across them."""

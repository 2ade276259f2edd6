"""Height, normals, roughness and occlusion, derived from a colour swatch."""

"""Cover holes with patches from elsewhere on the same texture."""

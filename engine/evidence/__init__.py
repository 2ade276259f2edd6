"""Comparing methods: Texture Energy, and the statistics of ranking studies."""

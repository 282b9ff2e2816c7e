"""Neutralino relic density."""

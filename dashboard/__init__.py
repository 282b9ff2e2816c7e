"""The explorer, its views and its plots."""

"""The calculations behind the tables of docs/validation.md. Not part of the installed package."""

"""Edits as functions from one immutable scene to the next, and the open file. No window here."""

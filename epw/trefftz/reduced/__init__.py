"""Reduced models: resonances and whole responses from a few solves."""

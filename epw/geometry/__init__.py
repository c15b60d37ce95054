"""Domains and the rules on their boundaries."""

"""Diagnostic tests: imperfect results decide who was infected."""

"""Instances to search."""

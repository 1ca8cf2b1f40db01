"""Compiled scores that steer the guided engine. They use floats, so they never decide anything."""

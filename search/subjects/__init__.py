"""The code under test, as the search runs it: thousands of times a second, and only to steer."""

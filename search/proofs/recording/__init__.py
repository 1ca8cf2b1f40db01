"""In the child: a user's code, run on exact numbers that record each comparison."""

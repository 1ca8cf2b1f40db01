"""A path through the code as a linear program, and the corner of it that comes closest to failing.

Worst cases sit where many sums tie, and random changes do not land there.
"""

"""False lemmas about four values, each of which fails only on a thin set. They ask for 2 x 4."""

import search


def thin_assertion(instance):
    a, b, c, d = instance.values[0]
    assert abs(7 * a - 19 * b) + abs(11 * c - 37 * b) + abs(3 * d - 23 * b) >= b / 1000


def thin_assumption(instance):
    a, b, c, d = instance.values[0]
    search.assume(0 < 10**5 * (a - 7 * b - 5 * c) < b)
    search.assume(0 < 10**5 * (3 * d - 11 * c) < b)
    assert a < 9 * d


def thin_branch(instance):
    a, b, c, d = instance.values[0]
    if 1000 * b < 1001 * c < 1002 * b and 3000 * d < 1001 * a < 3001 * d:
        return False


def thin_target(instance):
    a, b, c, d = instance.values[0]
    misses = abs(7 * a - 19 * b) + abs(11 * c - 37 * b) + abs(3 * d - 23 * b)
    search.assume(b > 0)
    search.target(-misses / b)
    assert int(1000 * misses >= b)


def thin_choices(instance):
    """Each choice is only made if the one before was right."""
    right = 0
    while right < 7 and search.choose(range(8)) == (3, 1, 4, 1, 5, 2, 6)[right]:
        right += 1
    return right < 7

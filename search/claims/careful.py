"""The one run of the `careful` policy is stuck."""

from __future__ import annotations

from search.claims.adversarial import Adversarial
from search.claims.angelic import Angelic


class Careful(Adversarial):
    """Its run takes the steps in the angel's order, so it is no finding for the adversary."""

    name = "careful"
    statement = "the careful run of the lone divider algorithm is stuck"
    refuting_policies = policies = ("careful",)
    steering = Angelic.steering


CLAIM = Careful()

"""Random choices in words. Most need only rough odds, and a bare number would look tuned."""

from __future__ import annotations

import random


class Dice(random.Random):
    def seldom(self) -> bool:
        return self.random() < 0.15

    def sometimes(self) -> bool:
        return self.random() < 0.3

    def half(self) -> bool:
        return self.random() < 0.5

    def mostly(self) -> bool:
        return not self.sometimes()

    def usually(self) -> bool:
        return not self.seldom()

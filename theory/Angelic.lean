import Angelic.Theorem

"""The engines. Each fills one `Tally`, and repeats exactly for a given seed."""

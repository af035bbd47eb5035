"""Definitions and lemmas shared by the statements. The kernel checks every lemma."""

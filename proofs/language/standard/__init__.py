"""The definitions and lemmas that come with the language: sums, products and schedules."""

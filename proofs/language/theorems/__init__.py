"""Users' own theorems: the `proof` that they write with, and the audit of a file of them."""

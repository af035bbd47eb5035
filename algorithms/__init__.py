"""`certify`: find a schedule and write a certificate for it."""

"""`audit`: machine-check the paper, and other people's claims."""

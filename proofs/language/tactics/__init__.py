"""Short ways to drive the kernel. Nothing here is trusted: a mistake can only make a proof fail."""

"""`verify`: check a certificate, trusting nothing about whoever made it."""

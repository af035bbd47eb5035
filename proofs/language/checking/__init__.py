"""From a statement and its proof to a status."""

"""The paper's guarantees for its algorithms, each with its repairs and sharper constants."""

"""Claims that the certified optimum of one instance settles: `optimum` and `example`."""

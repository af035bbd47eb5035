"""The Z3 engine: a second opinion on a certificate that shares no code with the exact kernel."""

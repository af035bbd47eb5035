"""The audit's own templates."""

from functools import partial

from verifier.reports import templating

environment = partial(templating.environment, "proofs.reports")

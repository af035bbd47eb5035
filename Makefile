PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
# The tests start many processes, each of which would compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo setup test lint wheel lean lean-alterations zipapp mutation slow alterations z3-mutation z3-alterations formula-mutation inequalities fuzz

demo: .venv/runs
	mkdir -p build
	$(BIN)/certify examples/nightly.csv --machines 4 --budget 2 -o build/nightly.json > /dev/null
	$(BIN)/verify build/nightly.json

setup: .venv/ready

.venv/runs: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) -e .
	$(BIN)/python -m compileall -q -j 0 -x /tests/ .venv/lib certificates verifier algorithms proofs
	touch $@

.venv/ready: .venv/runs
	$(INSTALL) -e '.[dev]'
	touch $@

test: setup
	$(BIN)/python -m pytest -q -n auto --dist loadfile

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: setup
	.ci/check-wheel

# The build fails unless the proofs check, with no axiom but Lean's three.
lean: setup
	.ci/with-lean $(BIN)/python -m verifier.lean.build
	.ci/with-lean $(BIN)/python -m pytest -q -n auto tests/verifier/lean

# The exact verifier as one file, which needs nothing but Python.
ZIPAPP ?= build/verify.pyz
zipapp:
	mkdir -p "$$(dirname "$(ZIPAPP)")"
	stage=$$(mktemp -d) && trap 'rm -rf "$$stage"' EXIT && \
	cp -R certificates verifier verifier/__main__.py LICENSE "$$stage" && \
	rm -r "$$stage/verifier/lean" && \
	find "$$stage" -name __pycache__ -prune -exec rm -r {} + && \
	$(PYTHON) -m zipapp "$$stage" --compress --python '/usr/bin/env python3' --output "$(ZIPAPP)"

# The long checks of docs/trust.md.
.venv/soundness: .venv/ready
	$(INSTALL) -e '.[soundness]'
	touch $@

mutation: .venv/soundness
	$(BIN)/python -m tests.support.kernel.mutation

slow: setup
	$(BIN)/python -m tests.support.slow
	$(BIN)/python -m pytest -q -m slow

ALTERATIONS ?= 1000000
alterations: setup
	$(BIN)/python -m tests.support.soundness.alterations --count $(ALTERATIONS)

z3-mutation: .venv/soundness
	$(BIN)/python -m tests.support.smt.mutation $(MUTANTS)

z3-alterations: setup
	$(BIN)/python -m tests.support.soundness.alterations --z3-alone --count 100000

lean-alterations: setup
	.ci/with-lean $(BIN)/python -m tests.support.soundness.lean --count 20000

formula-mutation: .venv/soundness
	$(BIN)/python -m tests.support.formulas.mutation $(or $(MUTANTS),--share 0.03 --seconds 8)

# The long checks of docs/inequalities.md.
inequalities: setup
	$(BIN)/python -m tests.proofs.claims.inequalities.reach --replay
	$(BIN)/python -m tests.soundness.inequalities
	$(BIN)/python -m tests.soundness.false_formulas
	$(BIN)/python -m tests.soundness.formula_alterations

FUZZ_SECONDS ?= 60
fuzz: .venv/soundness
	for target in certificate engines instance table history reports xlsx schedule benchmark; do \
		$(BIN)/python -m tests.support.soundness.fuzz $$target --seconds $(FUZZ_SECONDS) || exit 1; \
	done

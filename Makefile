# Needs only Python 3.11 to 3.14: uv is fetched into .tools where it is missing. Only `lint` needs Node, 18 or later.
PYTHON ?= python3
UV := $(shell command -v uv 2>/dev/null || echo .tools/bin/uv)
RUN := $(UV) run --no-sync
# uv does not read pip's settings, where a mirror of PyPI is usually named.
MIRROR := $(or $(UV_DEFAULT_INDEX),$(PIP_INDEX_URL),$(shell $(PYTHON) -m pip config get global.index-url 2>/dev/null))
INSTALL := $(if $(MIRROR),UV_DEFAULT_INDEX='$(MIRROR)') $(UV) pip install --quiet

.PHONY: demo test test-all quick lint rules lowest

demo: .venv/default
	$(RUN) chengpin demo

test: .venv/train
	$(RUN) pytest -n 3 -m "not thorough"

test-all: .venv/train
	$(RUN) pytest -n 3

quick: .venv/train
	$(RUN) pytest -n 2 -m "not slow"

lint: .venv/train node_modules/.package-lock.json
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) mypy
	$(RUN) lint-imports
	npm run --silent lint

rules: .venv/default
	$(RUN) python -m chengpin_app.rule_list > docs/rules.md

# The quick tests and the demo, on the oldest versions that pyproject.toml allows.
lowest: | $(UV)
	$(UV) venv --quiet --clear .tools/lowest
	$(INSTALL) --python .tools/lowest --resolution lowest-direct --group dev --editable '.[train]'
	.tools/lowest/bin/pytest -n 2 -m "not slow"
	.tools/lowest/bin/chengpin demo --dir .tools/lowest/demo

# The locked versions, checked by their hashes. `uv sync --frozen` would fetch them from PyPI whatever mirror is set.
.venv/default .venv/train: pyproject.toml uv.lock | $(UV)
	$(UV) venv --quiet --allow-existing .venv
	$(UV) export --quiet --frozen --no-emit-project $(if $(filter train,$(@F)),--extra train) -o .venv/locked.txt
	$(INSTALL) --python .venv --requirements .venv/locked.txt
	$(INSTALL) --python .venv --no-deps --editable .
	touch $@

node_modules/.package-lock.json: package.json package-lock.json
	@command -v npm >/dev/null || { echo "make lint needs Node 18 or later, with npm." >&2; exit 1; }
	npm ci --no-audit --no-fund

.tools/bin/uv:
	$(PYTHON) -m pip install --quiet --target .tools uv || \
		{ $(PYTHON) -m venv .tools && .tools/bin/python -m pip install --quiet uv; }

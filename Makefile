# Needs only Python 3.11 or later: uv is fetched into .tools where it is missing. Only `lint` needs Node, 18 or later.
PYTHON ?= python3
UV := $(shell command -v uv 2>/dev/null || echo .tools/bin/uv)

.PHONY: demo test quick lint rules

demo: $(UV)
	$(UV) run --frozen chengpin demo

test: $(UV)
	$(UV) run --frozen --extra train pytest -n 3

quick: $(UV)
	$(UV) run --frozen --extra train pytest -n 2 -m "not slow"

lint: $(UV) node_modules/.package-lock.json
	$(UV) run --frozen ruff check
	$(UV) run --frozen ruff format --check
	$(UV) run --frozen --extra train mypy
	$(UV) run --frozen lint-imports
	npm run --silent lint

rules: $(UV)
	$(UV) run --frozen python -m chengpin_app.rule_list > docs/rules.md

node_modules/.package-lock.json: package.json package-lock.json
	@command -v npm >/dev/null || { echo "make lint needs Node 18 or later, with npm." >&2; exit 1; }
	npm ci --no-audit --no-fund

.tools/bin/uv:
	$(PYTHON) -m pip install --quiet --target .tools uv || \
		{ $(PYTHON) -m venv .tools && .tools/bin/python -m pip install --quiet uv; }

PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test acceptance lint ros docs peers

demo: .venv/installed
	$(BIN)/autonomy run demo --out runs/demo

test: .venv/installed-dev ros .venv-commonroad/installed
	$(BIN)/python -m compileall -q autonomy behaviours
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile -m 'not acceptance'

acceptance: .venv/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 -m acceptance

lint: .venv/installed-dev node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

# The ROS 2 wheels restart Python at every launch, so they get an environment of their own.
ros: .venv/installed-dev
	$(BIN)/python tests/ros/setup_env.py

docs: .venv/installed
	$(BIN)/autonomy nodes --markdown > docs/nodes.md

peers: ros
	$(BIN)/pip install --quiet --editable '.[peers]'
	$(BIN)/python benchmarks/peers.py $(TRACKS)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv; this takes a minute the first time."
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ .venv/installed

# commonroad-io, which checks the courses that we write, pins an old protobuf.
.venv-commonroad/installed:
	$(PYTHON) -m venv .venv-commonroad
	.venv-commonroad/bin/pip install --quiet commonroad-io lxml
	@touch $@

node_modules: package.json
	npm install --no-audit --no-fund
	@touch $@

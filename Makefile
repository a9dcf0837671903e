# Each target makes its own virtual environment, and remakes it when pyproject.toml changes.
PYTHON ?= python3

.PHONY: demo test lint docs test-wide

demo: .venv-demo/ready
	.venv-demo/bin/python examples/welded_beam_pymoo.py

test: .venv/ready
	.venv/bin/python -m pytest --numprocesses auto --dist worksteal

lint: .venv/ready
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

docs: .venv-docs/ready
	.venv-docs/bin/sphinx-build --quiet --fresh-env --fail-on-warning docs build/docs
	@echo "Open build/docs/index.html"

test-wide:
	.ci/wide

.venv-demo/ready: EXTRAS = pymoo
.venv-docs/ready: EXTRAS = docs
.venv/ready: EXTRAS = dev
.venv-demo/ready .venv-docs/ready .venv/ready: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --editable ".[$(EXTRAS)]"
	touch $@

VENV ?= .venv
PYTHON := $(VENV)/bin/python
export QT_QPA_PLATFORM ?= offscreen

.PHONY: setup test lint format

setup:
	@scripts/setup.sh $(VENV)

test: setup
	$(PYTHON) -m pytest tests -n 2 --dist loadfile $(PYTEST_ARGS)

lint: setup
	$(VENV)/bin/ruff check --output-format concise .
	$(VENV)/bin/ruff format --check .
	cd $(VENV)/plugins && ../bin/mypy --config-file pipeplan/pyproject.toml -p pipeplan

format: setup
	$(VENV)/bin/ruff check -q --fix --exit-zero --output-format concise --ignore E501 .
	$(VENV)/bin/ruff format -q .

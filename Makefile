VENV ?= .venv
PYTHON := $(VENV)/bin/python
DEMO ?= build/demo
DIST ?= dist
QGIS_PROFILE ?= $(HOME)/.local/share/QGIS/QGIS3/profiles/default
export QT_QPA_PLATFORM ?= offscreen

.PHONY: setup test lint format demo zip install reference translations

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

demo: setup
	@$(PYTHON) scripts/demo.py $(DEMO)

zip: setup
	@$(PYTHON) scripts/package.py zip $(DIST)

install: setup
	@$(PYTHON) scripts/package.py install "$(QGIS_PROFILE)"

reference: setup
	@$(PYTHON) scripts/reference.py docs/parameters.md

translations: setup
	@$(PYTHON) scripts/translations.py resources/i18n $(LOCALE)

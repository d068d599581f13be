VENV ?= .venv
PYTHON := $(VENV)/bin/python
DEMO ?= build/demo
DIST ?= dist
QGIS_PROFILE ?= $(HOME)/.local/share/QGIS/QGIS3/profiles/default
DEBIAN13 ?= /var/tmp/pipeplan-debian13
CONDA ?= /var/tmp/pipeplan-conda
export PROJ_NETWORK := OFF
export QT_QPA_PLATFORM ?= offscreen
# Tests and benchmarks start many processes, which would each compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: setup test test-install test-debian13 test-conda interface wheel lint format bench demo zip install reference models translations

setup:
	@scripts/setup.sh $(VENV)

test: setup
	$(PYTHON) -m pytest tests -n 2 --dist loadfile --no-loadscope-reorder --max-worker-restart 0 $(PYTEST_ARGS)

# Downloads current packages into clean venvs, so it is no part of `make test`.
test-install: setup
	PIPEPLAN_DOWNLOADS=1 $(PYTHON) -m pytest tests/input/test_installing.py $(PYTEST_ARGS)

# The whole suite on QGIS 3.40. Needs root, and 4 GB in the folder DEBIAN13.
test-debian13:
	scripts/debian13.sh "$(DEBIAN13)" test PYTEST_ARGS="$(PYTEST_ARGS)"

# The whole suite on conda-forge's QGIS 3.44. Needs micromamba, and 5 GB in the folder CONDA.
test-conda:
	scripts/conda.sh "$(CONDA)" $(PYTEST_ARGS)

# Records what was added to the public interface. It refuses to record a removal or a change.
interface: setup
	PIPEPLAN_RECORD=1 $(PYTHON) -m pytest tests/test_interface.py

lint: setup
	$(VENV)/bin/ruff check --output-format concise .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/bandit -q -r algorithms core ui plugin.py __init__.py
	cd $(VENV)/plugins && ../bin/mypy --config-file pipeplan/pyproject.toml -p pipeplan

format: setup
	$(VENV)/bin/ruff check -q --fix --exit-zero --output-format concise --ignore E501 .
	$(VENV)/bin/ruff format -q .

# All benchmarks, or those named in BENCH. It installs the peers, and writes 4 GB of rasters under build/.
bench:
	@scripts/setup.sh $(VENV) grass-core
	@$(PYTHON) -m pipeplan.benchmarks $(BENCH)

demo: setup
	@$(PYTHON) scripts/demo.py $(DEMO)

zip:
	@python3 scripts/package.py zip $(DIST)

wheel: setup
	rm -rf build/lib
	$(PYTHON) -m pip wheel -q --no-deps --no-build-isolation --no-index -w $(DIST) .

install: setup
	@$(PYTHON) scripts/package.py install "$(QGIS_PROFILE)"

reference: setup
	@$(PYTHON) scripts/reference.py docs/parameters.md

models: setup
	@QT_HASH_SEED=0 $(PYTHON) scripts/models.py resources/models

translations: setup
	@$(PYTHON) scripts/translations.py resources/i18n $(LOCALE)

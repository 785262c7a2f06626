PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST_TESTS := tests/io/test_samples.py tests/io/test_layouts.py tests/io/test_results.py \
	tests/records/test_instrument.py tests/plugins/test_kernel_cache.py tests/report/test_report.py
# Full inversions, simulations, servers and browsers.
SLOW_TESTS := tests/server tests/workbench tests/docs tests/jobs tests/cli tests/report \
	tests/methods/abic tests/methods/basin tests/methods/lateral tests/methods/hv/test_field_data.py \
	tests/inversion/test_real_ground.py tests/plugin/test_plugin_authors.py tests/io/test_fuzz.py \
	tests/io/test_peer_formats.py tests/plugins/test_fd_3d.py tests/plugins/test_fd_sh.py \
	tests/plugins/test_fullwave.py tests/plugins/test_modes.py tests/plugins/test_kernel_cache.py \
	tests/io/test_field_files.py tests/methods/array/test_three_components.py
# The workers fill the cores, so more BLAS threads would only spin.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: demo quick test test-oldest lint docs bench stubs

demo: $(VENV)/.installed
	$(BIN)/sitefx demo --overwrite

quick: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(PYTEST) $(addprefix --ignore ,$(SLOW_TESTS))

test: $(VENV)/.installed-dev
	$(PYTEST)

test-oldest: $(VENV)/.installed-dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)/oldest
	$(BIN)/uv pip install --quiet --python $(VENV)/oldest --resolution lowest-direct --editable . \
		'pytest>=8' 'hypothesis>=6.100' 'setuptools>=82'
	$(VENV)/oldest/bin/python -m pytest -p no:cacheprovider $(OLDEST_TESTS)

lint: $(VENV)/.installed-dev $(VENV)/.installed-eslint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint protos
	NODE_PATH=$(VENV)/node_modules $(VENV)/node_modules/.bin/eslint --max-warnings 0 sitefx/workbench/page

docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build

stubs: $(VENV)/.installed-dev
	$(BIN)/python server/generate_stubs.py
	$(BIN)/python -m tools.generate_keywords
	$(BIN)/python -m tools.generate_notebook

# docs/validation.md lists the names; with no NAME, all of them run. RECORD=1 sets their baseline.
bench: $(VENV)/.installed-dev
	$(BIN)/python -m pip install --quiet -r tests/benchmarks/requirements.txt
	$(BIN)/python -m tests.benchmarks $(if $(RECORD),--record) $(NAME)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("sitefx needs Python 3.11 or later: try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --editable '.[dev]'
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps python-ags4 # it pins old releases of pandas and rich
	@touch $@ $(VENV)/.installed

$(VENV)/.installed-eslint: eslint.config.cjs | $(BIN)/python
	npm install --silent --no-save --no-package-lock --prefix $(VENV) eslint@9 @eslint/js@9 globals@16
	@touch $@

PYTHON ?= python3
BIN := .venv/bin
LOWEST := build/lowest
ON_TWO_CORES := --numprocesses 2 --dist loadfile

.PHONY: run app test test-lowest lint benchmark paper pdf

run: .venv/installed
	$(BIN)/fpopt compare --demand "0.8*(10-t)" --horizon 10 --lead-time 0.25 \
		--holding-cost 0.2 --backorder-cost 20 --setup-cost 10 --unit-cost 1
	$(BIN)/fpopt reproduce

app: .venv/installed-app
	$(BIN)/fpopt app

test: .venv/installed-test
	$(BIN)/python -m pytest $(ON_TWO_CORES)

# The lowest version of each declared dependency, beside the newest of whatever those need.
test-lowest: | $(BIN)/pip
	$(BIN)/pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable ".[test]"
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/python -m pytest $(ON_TWO_CORES)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/installed-benchmark
	$(BIN)/pip install --quiet --no-deps stockpyl
	$(BIN)/python -m studies.timings
	$(BIN)/python -m studies.benchmark

# The backtest's data does not ship with fpopt, so it is rerun only when HISTORIES names its folder.
paper: .venv/installed-paper
	$(BIN)/python -m studies
	$(if $(HISTORIES),$(BIN)/python -m studies.backtest "$(HISTORIES)")
	$(MAKE) pdf

pdf: .venv/installed-paper
	$(BIN)/fpopt figures --out out/figures
	$(BIN)/python -m studies.figures
	$(BIN)/python -m studies.summary
	$(BIN)/python -m studies.workbook
	cp out/figures/gaps.png out/figures/decisions.png docs/
	$(BIN)/python paper/build.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	@touch $@

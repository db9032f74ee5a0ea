PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
CONDA := $(CURDIR)/.conda

.PHONY: demo test lint types docs test-python test-python-oldest test-r test-r-current
.PHONY: test-install test-install-r benchmark

demo: .venv-demo/installed
	@.venv-demo/bin/survconcord demo

# Each of the first targets uses one core, and pytest uses all.
test:
	$(MAKE) --jobs 2 test-r-current lint types docs test-r test-install test-install-r test-python-oldest
	$(MAKE) test-python

lint: .venv/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	Rscript -e 'lints <- lintr::lint_dir(exclusions = list("r-package", ".conda", ".venv", ".venv-demo"))' \
		-e 'print(lints); quit(status = length(lints) > 0)'

types: .venv/installed
	$(BIN)/mypy

docs: .venv/installed
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict
	@echo "The manual is in site/index.html"

test-python: .venv/installed
	$(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist loadfile

test-python-oldest: .conda/python/installed
	$(CONDA)/python/bin/python -I scripts/smoke_test.py

test-r: .venv/installed
	RETICULATE_PYTHON=$(BIN)/python sh r-package/check.sh

test-r-current: .venv/installed .conda/r/installed
	PATH="$(CONDA)/r/bin:$$PATH" RETICULATE_PYTHON=$(BIN)/python sh r-package/check-current.sh

test-install: .venv/installed
	PYTHON=$(BIN)/python sh scripts/check-install.sh

test-install-r: .venv/installed
	sh r-package/check-install.sh

benchmark: .venv/installed
	$(BIN)/pip install --quiet fast-cindex==0.1.0 survival==2.0.0
	$(BIN)/python benchmarks/run.py

.venv-demo/installed: pyproject.toml
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip install --quiet --editable .
	@touch $@

.venv/installed: pyproject.toml requirements-dev.txt scripts/install-system-packages.sh
	sh scripts/install-system-packages.sh
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements-dev.txt
	@touch $@

.conda/r/installed: r-package/conda-packages.txt
	sh scripts/conda-environment.sh $(CONDA)/r $$(cat $<)
	@touch $@

.conda/python/installed: pyproject.toml scripts/lowest_versions.py | .venv/installed
	sh scripts/conda-environment.sh $(CONDA)/python "$$($(BIN)/python scripts/lowest_versions.py python)" pip
	$(BIN)/python scripts/lowest_versions.py plot files >$(CONDA)/python/lowest.txt
	$(CONDA)/python/bin/python -m pip install --quiet --no-compile \
		--constraint $(CONDA)/python/lowest.txt --editable '.[plot,files]' openpyxl
	@touch $@

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
DOCS := .venv-docs

.PHONY: all test test-slow lint format docs calibration validate replicas schema rulegraph lock

all: $(READY)
	$(BIN)/python -m snakemake --cores all

test: $(READY)
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal -m "not slow"

# These tests often wait for a process, so even two cores have room for three at a time.
test-slow: $(READY)
	$(BIN)/python -m pytest -n 3 --dist worksteal -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/python -m snakemake --lint
	$(BIN)/lint-imports

format: $(READY)
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/snakefmt Snakefile workflow/rules

docs: $(DOCS)/ready
	$(DOCS)/bin/python -m mkdocs build --strict

calibration: $(READY)
	$(BIN)/python -m homespread run data/calibration/*.yaml --out results/calibration

validate: $(READY)
	$(BIN)/python validation $(if $(MIRROR),--mirror "$(MIRROR)") $(if $(SUBSET),--subset)

replicas: $(READY)
	$(BIN)/python data/replicas

schema: $(READY)
	$(BIN)/python -m homespread.study.study_file > workflow/homespread/study.schema.json

# Needs Graphviz. Between them, these two studies use every rule.
rulegraph: $(READY)
	$(BIN)/python -m snakemake --rulegraph --config results=.snakemake/graph \
		studies="[data/hong-kong/hong-kong.yaml, docs/images/every-rule.yaml]" \
		| dot -Tpng -Gdpi=80 > docs/images/rules.png

# Needs uv.
lock:
	uv pip compile pyproject.toml --extra test --extra lint --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file envs/requirements.txt
	sed '/^ *- pip:$$/q' envs/environment.yaml > envs/environment.new
	sed 's/.*/      - "&"/' envs/requirements.txt >> envs/environment.new
	mv envs/environment.new envs/environment.yaml
	$(PYTHON) -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["docs"], sep="\n")' \
		| uv pip compile - --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file envs/docs.txt

$(READY): envs/requirements.txt pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit("homespread needs Python 3.11 or later." * (sys.version_info < (3, 11)) or 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q workflow/homespread
	touch $@

# The manual's tools read the source and import none of it, so they stand apart from what fits need.
$(DOCS)/ready: envs/docs.txt
	$(PYTHON) -m venv $(DOCS)
	$(DOCS)/bin/python -m pip install --quiet --requirement envs/docs.txt
	touch $@

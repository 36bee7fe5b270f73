# Every target makes .venv and installs what it needs. README.md has the same steps without make.
PYTHON ?= $(shell command -v python3.11 || echo python3)
RUN := .venv/bin/python -m

.PHONY: book test nbval lint lab notebooks bench estimates clean

book: .venv/.book  ## the HTML book, in _build/html
	$(RUN) tools.build_book

test: lint  ## ruff, mypy, unit tests, the book's outputs and, with Chromium, the book in a browser
	$(RUN) pytest -n 2 --dist loadfile --no-loadscope-reorder --chapters-from-book

nbval: .venv/.test  ## run every chapter, and compare its output with the stored one
	$(RUN) pytest --nbval tests/notebooks

lint: .venv/.test
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

lab: .venv/.book  ## the chapters as notebooks
	$(RUN) jupyterlab notebooks

notebooks: .venv/.test  ## after a change to a page or a result: its notebook and nbval reference
	$(RUN) tools.assignments
	$(RUN) tools.notebooks
	$(RUN) tools.references

bench: .venv/.bench  ## speed and memory, each beside its baseline; about ten minutes
	$(RUN) benchmarks

estimates: .venv/.book  ## every shipped estimate, from scratch
	$(RUN) tools.estimates
	$(RUN) tools.readme
	$(RUN) fertmodel replicate timing --out out
	cp out/timing/figure_3.png book/_static/hazards.png

clean:
	rm -rf _build

.venv/bin/python:
	$(PYTHON) -m venv .venv

.venv/.%: pyproject.toml constraints.txt | .venv/bin/python
	$(RUN) pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[$*]"
	touch $@

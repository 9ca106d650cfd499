PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
PACKAGES := evaluator acpc abstractions bots dealer matches
KERNELS := $(shell find $(PACKAGES) -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
PIP := "$(BIN)/python" -m pip install --quiet --disable-pip-version-check
DEMO := runs/demo-$(shell date +%Y%m%d-%H%M%S)

.PHONY: build demo serve test test-extras test-slow fuzz wheel lint docs bench lbr-table cfr-table expert-table \
	cfr-br-plot cfr-br-table honesty-table verdict-table coverage-table ppo-table ppo-bot-table \
	shipped pictures clean

build: .venv/built

.venv/created:
	$(PYTHON) -m venv .venv
	@touch $@

# The package without its kernels. In compat mode, a user's folder `bots` does not hide ours.
.venv/installed: .venv/with-build
	@echo "Installing the libraries into .venv..."
	@ACPC_NO_KERNELS=1 $(PIP) --no-build-isolation --editable . --config-settings editable_mode=compat
	@touch $@

# Only the kernels that have changed are compiled again.
.venv/built: .venv/installed setup.py $(KERNELS)
	@"$(BIN)/python" setup.py --quiet build_ext --inplace
	@"$(BIN)/python" -m compileall -q $(PACKAGES)
	@touch $@

.PRECIOUS: .venv/with-%
# The tools of one extra of pyproject.toml, without building the package again.
.venv/with-%: .venv/created pyproject.toml
	@"$(BIN)/python" -c "import tomllib; \
	    print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']['$*'], sep='\n')" \
	    > $@.txt
	@$(PIP) --requirement $@.txt
	@touch $@

demo: build
	@"$(BIN)/acpc" match cfr tight-aggressive --hands 24000 --seed 1 --out $(DEMO)/match
	@echo
	@"$(BIN)/acpc" strategy show cfr
	@echo
	@"$(BIN)/acpc" lbr --boards 600 --early learn --bets "fcpa;4=0.5,1,2,all-in" --time 30s \
	    --seed 1 --out $(DEMO)/lbr \
	    "$$("$(BIN)/acpc" log summary --json $(DEMO)/match | "$(BIN)/python" -c \
	        "import json, sys; print(json.load(sys.stdin)['players'][0]['name'])")"

# SERVE passes arguments, such as SERVE="--bot mine.py:Mine". See docs/server.md.
serve: build .venv/with-serve
	@"$(BIN)/acpc" serve $(SERVE)

test: build .venv/with-test .venv/with-serve
	"$(BIN)/python" -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# The tests that need PyTorch, PostgreSQL or Chromium. .ci/run installs the last two.
test-extras: build .venv/with-test .venv/with-serve .venv/with-test-extras
	"$(BIN)/python" -m pytest -m extras

test-slow: build .venv/with-test .venv/with-serve
	"$(BIN)/python" -m pytest -m slow -rP

# FUZZ is how many times the usual number of cases to try.
FUZZ ?= 20
fuzz: build .venv/with-test .venv/with-serve
	mkdir -p build/fuzz
	git ls-files | xargs cp --parents --update --target-directory build/fuzz
	cd build/fuzz && \
	    ACPC_BOUNDS_CHECK=1 ACPC_SANITIZE=1 "$(BIN)/python" setup.py --quiet build_ext --inplace && \
	    ACPC_FUZZ=$(FUZZ) PYTHONPATH=$$PWD PYTHONMALLOC=malloc \
	    ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0:hard_rss_limit_mb=3000 \
	    LD_PRELOAD="$$(cc -print-file-name=libasan.so) $$(cc -print-file-name=libstdc++.so.6)" \
	    "$(BIN)/python" -m pytest --capture sys --numprocesses auto tests/fuzz

# A manylinux wheel in dist/, which installs where there is no compiler.
wheel: .venv/with-wheel
	rm -rf build/wheel
	"$(BIN)/python" -m build --outdir build/wheel
	PATH="$(BIN):$$PATH" auditwheel repair --strip --wheel-dir dist build/wheel/*.whl

lint: build .venv/with-lint .venv/with-serve
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	PATH="$(BIN):$$PATH" cython-lint $(filter-out %.h,$(KERNELS))
	"$(BIN)/lint-imports"

# The manual as a site in build/site. Any warning, such as a broken link, fails it.
docs: .venv/with-docs
	"$(BIN)/python" -m mkdocs build --strict

# BENCH passes options, such as BENCH="--pokerrl PYTHON". See docs/benchmarks.md.
bench: build .venv/with-bench .venv/with-serve
	"$(BIN)/python" -m benchmarks $(BENCH)

lbr-table: build
	"$(BIN)/python" -m benchmarks.lbr_table

cfr-table: build
	"$(BIN)/python" -m benchmarks.cfr_table

expert-table: build
	"$(BIN)/python" -m benchmarks.cfr_table --bot expert --hands 16000

cfr-br-plot: build .venv/with-plot
	"$(BIN)/python" -m benchmarks.cfr_br_plot

cfr-br-table: build
	"$(BIN)/python" -m benchmarks.cfr_br_table

honesty-table: build
	"$(BIN)/python" -m benchmarks.honesty

verdict-table: build
	"$(BIN)/python" -m benchmarks.false_verdicts

# PPO passes options, such as PPO=--long.
ppo-table: build .venv/with-test-extras
	"$(BIN)/python" -m benchmarks.ppo_table $(PPO)

ppo-bot-table: build
	"$(BIN)/python" -m benchmarks.ppo_bot_table

coverage-table: build
	"$(BIN)/python" -m benchmarks.board_coverage

# One thread each, so that the recipes give the same probabilities every time.
shipped: build .venv/with-test-extras
	for file in bots/shipped/*.strategy bots/shipped/*.network bots/shipped/*.policy; do \
	    name=$$(basename $$file); \
	    stem=$${file%.strategy}; \
	    "$(BIN)/acpc" train $${stem%.policy}.yaml --out build/shipped/$$name --jobs 1 && \
	    cp build/shipped/$$name bots/shipped/ || exit; \
	done

pictures: build .venv/with-plot .venv/with-serve
	@$(PIP) playwright
	"$(BIN)/python" docs/pictures/draw.py
	"$(BIN)/python" -m docs.pictures.draw_server

clean:
	rm -rf .venv build *.egg-info
	find $(PACKAGES) -name '*.so' -delete

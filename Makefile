# Every target sets up .venv/ first. `make help` lists the targets; docs/suite.md explains them.

PYTHON ?= python3
CXXFLAGS ?= -O3 -march=native -DNDEBUG
BIN := .venv/bin

# The variables that each target takes. Any other on the command line gets a warning.
LAUNCH := REPETITIONS LAUNCHER QUEUE TIMEOUT
SETTINGS := METHOD INSTANCE EPS ALPHA TOL THREADS RANKS K SWEEP
TAKES_instances := PROFILE
TAKES_reproduce := PROFILE ALPHA THREADS $(LAUNCH)
TAKES_run := $(SETTINGS) $(LAUNCH)
TAKES_compare := VARIANT PROFILE SWEEP ALPHA K $(LAUNCH)
TAKES_figures := PROFILE ALPHA
TAKES_status := PROFILE ALPHA
TAKES_forget := $(SETTINGS)
TAKES_pack := FILE PROFILE
TAKES_merge := FILE MAX_GB
TAKES_bench := BENCH REPETITIONS
EVERYWHERE := PYTHON CXX CXXFLAGS OFFLINE FOREST_CLOSENESS_MIRROR FOREST_CLOSENESS_MACHINE
EVERYWHERE += FOREST_CLOSENESS_JULIA DEBIAN_MIRROR SBATCH_% NUMBA_%
TAKEN := $(foreach goal,$(MAKECMDGOALS),$(TAKES_$(goal)))
GIVEN := $(foreach name,$(.VARIABLES),$(if $(findstring command,$(origin $(name))),$(name)))
UNUSED := $(sort $(filter-out $(TAKEN) $(EVERYWHERE),$(GIVEN)))
$(if $(UNUSED),$(warning `make $(MAKECMDGOALS)` does not use $(UNUSED); it takes $(or $(TAKEN),none)))

.DELETE_ON_ERROR:
.PHONY: help setup julia instances reproduce run compare figures status forget pack merge
.PHONY: test lint bench slurm-check

help:
	@echo "make setup        create .venv/ from pinned versions, and build JLT-CPP"
	@echo "make julia        unpack Debian's Julia into build/, for JLT-Julia"
	@echo "make reproduce    run a profile and draw it   [PROFILE=smoke|quick|paper|verdicts|large] [ALPHA=]"
	@echo "make run          one experiment              METHOD=ust INSTANCE=douban EPS=0.1"
	@echo "make compare      your own method             VARIANT=name [SWEEP=option=1,2,3]"
	@echo "make figures      redraw from stored runs     [PROFILE=...]"
	@echo "make status       what is done, due, failed   [PROFILE=...]"
	@echo "make forget       remove stored runs          METHOD=name [INSTANCE=...]"
	@echo "make pack         stored runs, in one archive FILE=runs.tar.xz [PROFILE=...]"
	@echo "make merge        add another machine's runs  FILE=runs.tar.xz"
	@echo "make instances    only fetch the graphs       [PROFILE=...]"
	@echo "reproduce, run, compare and bench take REPETITIONS=R"
	@echo "make test | make lint | make bench [BENCH=name] | make slurm-check"

setup: .venv/.installed build/jlt-cpp

.venv/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Python 3.11 or later is needed; name one with PYTHON=...")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[suite,tables,dev]'
	touch $@

# Without a compiler the suite goes on, and shows JLT-CPP as not run. Without OpenMP, as in
# Apple's compiler, JLT-CPP has one thread.
build/jlt-cpp: competitors/jlt_cpp/jlt.cpp | .venv/.installed
ifeq ($(shell command -v $(firstword $(CXX))),)
	@echo "no C++ compiler ($(CXX)), so JLT-CPP is not built" >&2
else
	@mkdir -p build
	$(CXX) -std=c++17 $(CXXFLAGS) $$($(CXX) -fopenmp -E -x c++ /dev/null >/dev/null 2>&1 && echo -fopenmp) \
		-isystem .venv/lib/python3*/site-packages/cmeel.prefix/include/eigen3 $< -o $@.partial
	@mv $@.partial $@
endif

julia: setup build/julia/usr/bin/julia

build/julia/usr/bin/julia:
	@command -v julia || sh competitors/jlt_julia/install.sh build/julia

# `exec` makes the suite a direct child of make, so that it ends when make is killed.
instances reproduce run compare figures status forget pack merge: setup
	@exec $(BIN)/python -m experiments $@ '--unused=$(UNUSED)' \
		$(foreach name,$(TAKES_$@),'--$(name)=$($(name))')

test: setup
	$(BIN)/python -m pytest --numprocesses=2 --dist=loadfile --no-loadscope-reorder

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

bench: setup
	@exec $(BIN)/python -m benchmarks $(BENCH) $(if $(REPETITIONS),'--repetitions=$(REPETITIONS)')

slurm-check: setup
	sh experiments/slurm-check.sh

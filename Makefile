PYTHON ?= $(shell command -v python3.11 || echo python3)
BIN := $(CURDIR)/.venv/bin
PACKAGES := analysis cli phy scenarios sim
# The tests that fly few flights and send few bits.
QUICK := tests/scenarios tests/test_architecture.py tests/test_doctests.py tests/cli/test_help.py \
  $(addprefix tests/phy/,air_interface coding receiver) \
  $(addprefix tests/sim/,geometry output planning propagation)
# A third process fills the time in which a test waits for a browser or a cluster.
PYTEST := pytest -q -n 3 --dist worksteal
# glibc would hand each large array back to the kernel, and fault it in again.
KEEP_MEMORY := MALLOC_MMAP_THRESHOLD_=33554432 MALLOC_TRIM_THRESHOLD_=1073741824

.PHONY: demo quick test prepared compiled lint types unit lowest bench accuracy findings drawn fuzz networks tables calibrate reference

demo: .venv/usable
	"$(BIN)/skygap" run dublin-brussels

quick: prepared
	$(KEEP_MEMORY) "$(BIN)"/$(PYTEST) $(QUICK)

test: prepared
	$(MAKE) unit

prepared: .venv/installed
	$(MAKE) -j 2 compiled lint types

# Once, so that each test process does not compile the same loops.
compiled: .venv/installed
	"$(BIN)/python" tests/warm_up.py

lint: .venv/installed
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .

# The checkout is the package `skygap`, whatever its folder is called, so mypy sees it through a link.
types: .venv/installed
	root=$$(mktemp -d) && trap 'rm -r "$$root"' EXIT && ln -s "$(CURDIR)" "$$root/skygap" && \
	cd "$$root" && "$(BIN)/mypy" --config-file skygap/setup.cfg \
	  --cache-dir "$(CURDIR)/.mypy_cache" $(addprefix skygap/,$(PACKAGES) examples)

unit: .venv/installed
	$(KEEP_MEMORY) "$(BIN)"/$(PYTEST)

# The tests with the oldest version of each dependency that setup.cfg allows.
lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n '/^install_requires/,/^$$/{s/\[.*\]//;s/>=/==/p;}' setup.cfg > .venv-lowest/lowest.txt
	.venv-lowest/bin/pip install --quiet --constraint .venv-lowest/lowest.txt --editable ".[test]"
	export NUMBA_CACHE_DIR="$(CURDIR)/.venv-lowest/compiled" && \
	.venv-lowest/bin/python tests/warm_up.py && $(KEEP_MEMORY) .venv-lowest/bin/$(PYTEST)

bench: .venv/installed
	"$(BIN)/python" benchmarks/machine.py
	for script in benchmarks/bench_*.py; do "$(BIN)/python" $$script || exit 1; done

accuracy: .venv/installed
	for script in benchmarks/accuracy_*.py; do "$(BIN)/python" $$script || exit 1; done

findings: .venv/installed
	for script in benchmarks/findings*.py; do "$(BIN)/python" $$script || exit 1; done
	"$(BIN)/skygap" sensitivity fair-rivals --samples 32 -o build/sensitivity
	"$(BIN)/skygap" curve three-tacans --snr 5:12:0.25 --waveform -o build/curve
	cp build/sensitivity/sensitivity.png build/curve/curve.png docs/figures

drawn: .venv/installed
	"$(BIN)/python" benchmarks/drawn.py 0 2000

fuzz: .venv/installed
	"$(BIN)/pip" install --quiet --constraint constraints.txt --editable ".[fuzz]"
	"$(BIN)/python" benchmarks/fuzz.py 600

networks: .venv/installed
	"$(BIN)/python" benchmarks/make_networks.py

tables: .venv/installed
	"$(BIN)/python" benchmarks/make_tables.py

calibrate: .venv/installed
	"$(BIN)/python" benchmarks/calibrate.py

reference: .venv/installed
	"$(BIN)/python" docs/make_reference.py

.venv/usable: setup.cfg constraints.txt
	$(PYTHON) -m venv .venv
	"$(BIN)/pip" install --quiet --constraint constraints.txt --editable ".[navdata]"
	touch $@

.venv/installed: .venv/usable
	"$(BIN)/pip" install --quiet --constraint constraints.txt --editable ".[test]"
	touch $@

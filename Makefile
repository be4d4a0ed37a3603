# `make help` lists the targets; docs/reference/install.md explains them.

SETUP := scripts/setup.sh
TAGS  := openblas scs

SCS_DIR := $(shell $(SETUP) scs-prefix)
export CGO_CPPFLAGS := $(strip -I$(SCS_DIR)/include $(filter-out -I$(SCS_DIR)/include,$(CGO_CPPFLAGS)))
export CGO_LDFLAGS  := $(strip -L$(SCS_DIR)/lib $(filter-out -L$(SCS_DIR)/lib,$(CGO_LDFLAGS)))
export CGO_ENABLED  := 1
export PATH         := $(shell $(SETUP) tools-path):$(PATH)

# golangci-lint runs vet, so the tests need not.
GO_TEST := OPENBLAS_NUM_THREADS=1 go test -vet=off
# The count of skipped tests waits here, so that it can be the last thing that `make test` prints.
SKIPPED := build/skipped.txt

# Not git ls-files: a source archive has no repository.
sources = $(shell find . \( -name '.?*' -o -name build -o -name dist -o -name venv \) -prune -o -name '$(1)' -print)
PYTHON_FILES  = $(call sources,*.py)
PYTHON_SOURCE = $(shell printf '%s\n' $(PYTHON_FILES) | grep -Ev '/(tests|testdata)/|/test_[^/]*$$')
CONCURRENT_PACKAGES = $(sort $(dir $(shell grep -l '^func Test.*Concurrent' $(call sources,*_test.go) /dev/null)))
SCS_PACKAGES := ./cscs/ ./solver/scs/

.PHONY: build demo test test-native test-pure test-checked lint lint-go lint-python blas scs linters clean help

build: scs ## bin/ram and bin/ram-bench, with OpenBLAS and SCS
	go build -tags '$(TAGS)' -o bin/ ./cmd/ram ./cmd/ram-bench

demo: blas ## build bin/ram and resolve two lines that an FFT cannot; does not wait for SCS
	go build -tags "openblas $$($(SETUP) has-scs && echo scs)" -o bin/ ./cmd/ram
	@mkdir -p build
	bin/ram simulate build/demo.npy
	bin/ram estimate build/demo.npy --plot build/demo.png
	@echo 'build/demo.png shows these lines over the periodogram.'

# A file in mk/ joins in by adding a prerequisite: `test: test-more`.
test: test-native test-pure test-checked ## all tests
	@cat $(SKIPPED)

test-native: scs ## the tests with OpenBLAS and SCS
	@mkdir -p $(dir $(SKIPPED))
	CGO_ENABLED=0 go build -o build/tally ./internal/tally
	build/tally $(SKIPPED) env $(GO_TEST) -json -tags '$(TAGS)' ./...

test-pure: ## the tests in pure Go
	CGO_ENABLED=0 $(GO_TEST) ./...

# One configuration for both checks, since each configuration compiles everything afresh.
test-checked: scs ## the concurrent tests and the SCS packages, under the race detector and cgocheck2
	GOEXPERIMENT=cgocheck2 $(GO_TEST) -race -short -tags '$(TAGS)' $(SCS_PACKAGES)
	GOEXPERIMENT=cgocheck2 $(GO_TEST) -race -tags '$(TAGS)' -run Concurrent $(filter-out $(SCS_PACKAGES),$(CONCURRENT_PACKAGES))

lint: lint-go lint-python ## all linters

lint-go: scs linters
	@unformatted=$$(gofmt -l $(call sources,*.go)) && test -z "$$unformatted" || { echo "run gofmt -w on: $$unformatted"; exit 1; }
	golangci-lint run $(addprefix --build-tags=,$(TAGS)) ./...
	CGO_ENABLED=0 golangci-lint run ./...

lint-python: linters
	ruff check .
	ruff format --check $(PYTHON_FILES)
	mypy --strict --ignore-missing-imports $(PYTHON_SOURCE)

blas:
	@$(SETUP) blas

scs: ## install SCS, and OpenBLAS for it
	@$(SETUP) scs

linters:
	@$(SETUP) lint

clean: ## remove what was built here; the cache of SCS and the linters stays
	rm -rf bin build dist .mypy_cache .ruff_cache

help: ## this list
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 16

-include mk/*.mk

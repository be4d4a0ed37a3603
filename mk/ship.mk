# The C library, the Python package, the archive and the image; docs/reference/install.md explains them.

VERSION := $(shell sed -n 's/^const Number = "\(.*\)"/\1/p' internal/version/version.go)
PREFIX  ?= /usr/local
RELEASE  = gridless-$(VERSION)-$(shell go env GOOS)-$(shell go env GOARCH)
STAGE    = build/$(RELEASE)
VENV    := build/venv
WHEEL_TOOLS := build/wheel-tools
NATIVE  := $(if $(filter scs,$(TAGS)),scs,$(if $(TAGS),blas))

# A shared library is compiled afresh, so the tests take the quicker, portable one unless told otherwise.
LIBRAM_TEST_TAGS ?=

.PHONY: libram stage install dist wheel wheel-test test-libram test-c test-python python-env python-overhead check-outside image-test
.PHONY: test-variants check-variants

BUILD_COMMAND = VERSION=$(VERSION) GOFLAGS="-trimpath $$GOFLAGS" scripts/command.sh

fill_in = sed 's/@VERSION@/$(VERSION)/; s/@TAGS@/$(TAGS)/' packaging/$(1).in >$(2)/$(1)

# $(call place_libram,DIRECTORY,TAGS)
define place_libram
scripts/libram.sh $(1)/lib/libram.so.1 $(2)
ln -sf libram.so.1 $(1)/lib/libram.so
install -D -m 644 cmd/libram/ram.h $(1)/include/ram.h
mkdir -p $(1)/lib/pkgconfig
$(call fill_in,libram.pc,$(1)/lib/pkgconfig)
endef

libram: $(NATIVE) ## the C library, its header and its pkg-config file, in build/libram
	$(call place_libram,build/libram,$(TAGS))

stage: $(NATIVE)
	rm -rf $(STAGE)
	$(BUILD_COMMAND) $(STAGE)/bin/ram $(TAGS)
	$(BUILD_COMMAND) $(STAGE)/bin/ram-bench $(TAGS)
	$(call place_libram,$(STAGE),$(TAGS))
	PACKAGES='./cmd/ram ./cmd/ram-bench ./cmd/libram' scripts/licenses.sh $(STAGE)/share/licenses/gridless $(TAGS)
	mkdir -p $(STAGE)/share/doc/gridless
	cp -R docs/. CHANGELOG.md cmd/libram/example/tones.c $(STAGE)/share/doc/gridless
	mkdir -p $(STAGE)/share/gridless
	tar -c --exclude='*.mex*' matlab/+gridless | tar -x -C $(STAGE)/share/gridless

install: stage ## copy the commands and the C library to PREFIX (default /usr/local)
	mkdir -p '$(DESTDIR)$(PREFIX)'
	cp -RP --remove-destination $(STAGE)/* '$(DESTDIR)$(PREFIX)'

dist: stage ## an archive of the same, in dist/
	$(call fill_in,README.txt,$(STAGE))
	mkdir -p dist
	tar -czf dist/$(RELEASE).tar.gz --owner=0 --group=0 --sort=name -C build $(RELEASE)

$(VENV)/bin/pip:
	@$(SETUP) python
	python3 -m venv $(VENV)

# The copy records what was installed.
$(WHEEL_TOOLS)/requirements.txt: packaging/requirements.txt
	@$(SETUP) python
	python3 -m venv $(WHEEL_TOOLS)
	$(WHEEL_TOOLS)/bin/pip install --quiet --disable-pip-version-check -r $<
	cp $< $@

wheel: $(NATIVE) $(WHEEL_TOOLS)/requirements.txt ## the manylinux wheel, with OpenBLAS, SCS and the command, in dist/
	scripts/wheel.sh $(WHEEL_TOOLS) dist $(TAGS)

wheel-test: wheel ## install the wheel in a minimal system that has only Python, and run it; needs root
	scripts/image.sh wheel

test: test-c test-python

C_TEST := build/test-c
# $(call compile_c,SOURCE,PROGRAM)
compile_c = $(CC) -std=c99 -Wall -Wextra -Werror -pedantic -pthread $(1) -o $(C_TEST)/$(2) \
	$$(PKG_CONFIG_PATH='$(CURDIR)/$(C_TEST)/lib/pkgconfig' pkg-config --cflags --libs libram) -lm

test-libram: blas $(filter scs,$(LIBRAM_TEST_TAGS))
	$(call place_libram,$(C_TEST),$(LIBRAM_TEST_TAGS))

test-c: test-libram ## the C example and the tests of the C interface
	$(call compile_c,cmd/libram/example/tones.c,tones)
	$(C_TEST)/tones >$(C_TEST)/tones.txt
	diff cmd/libram/example/tones.txt $(C_TEST)/tones.txt
	$(call compile_c,cmd/libram/testdata/abi_test.c,abi_test)
	OPENBLAS_NUM_THREADS=1 $(C_TEST)/abi_test

python-env: blas $(filter scs,$(LIBRAM_TEST_TAGS)) $(VENV)/bin/pip
	GRIDLESS_TAGS='$(LIBRAM_TEST_TAGS)' $(VENV)/bin/pip install --quiet --no-compile './python[test]'

test-python: python-env ## the tests of the Python package, Dask included
	OPENBLAS_NUM_THREADS=1 $(VENV)/bin/pytest -q python

python-overhead: python-env ## time a Python call against the same Go call
	$(VENV)/bin/python python/benchmarks/overhead.py

check-outside: dist wheel octave-tools ## use the archive, the wheel and the Go module away from this checkout
	packaging/check/outside.sh dist/$(RELEASE).tar.gz dist/gridless-$(VERSION)-*.whl

image-test: ## build Dockerfile.build and test its images, with no Docker engine; needs root
	scripts/image.sh build test

test: test-variants

test-variants: scs ## the concurrent tests on a single-threaded OpenBLAS, and the gathering of licences
	packaging/check/variants.sh serial_blas licenses

check-variants: test-variants python-env ## the same, then a shared SCS, and ones with other number types
	PYTHON=$(VENV)/bin/python packaging/check/variants.sh shared_scs number_types

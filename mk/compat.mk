# The guard against incompatible changes; CONTRIBUTING.md explains it.

.PHONY: test-compat

test: test-compat

test-compat: python-env ## check that what was written against the release still works
	@$(SETUP) apidiff
	OPENBLAS_NUM_THREADS=1 $(VENV)/bin/pytest -q compat

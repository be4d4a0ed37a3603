# The Go tests run the commands in the README and the tutorials; CONTRIBUTING.md explains it.

.PHONY: record-docs results

record-docs: ## write the outputs and pictures of the README and the tutorials afresh
	CGO_ENABLED=0 $(GO_TEST) ./cmd/ram -run '^TestTutorials$$' -record

RECORDINGS ?= ../shared/data/measured

results: bench-venv ## print the tables of docs/measurements/results.md, from the files in RECORDINGS
	CGO_ENABLED=0 go build -o build/results/ ./cmd/ram
	$(BENCH_VENV)/bin/python scripts/results.py build/results/ram $(RECORDINGS)

# The Go tests run the commands in the README and the tutorials; docs/building.md explains it.

.PHONY: record-docs

record-docs: ## write the outputs and pictures of the README and the tutorials afresh
	CGO_ENABLED=0 $(GO_TEST) ./cmd/ram -run '^TestTutorials$$' -record

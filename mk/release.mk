# The pure-Go command for other machines; docs/reference/install.md explains it.

PLATFORMS := $(foreach os,linux darwin windows,$(os)/amd64 $(os)/arm64)
# All that package ram runs through in pure Go.
CORE_PACKAGES := ./internal/... ./lapack/... ./solver/...
# All of package ram's tests would take over half an hour under emulation. These compare its results with recorded ones.
RAM_TESTS := Golden|RecordedObjectives
ARM64_TEST = GOARCH=arm64 CGO_ENABLED=0 go test -vet=off -exec qemu-aarch64 -timeout 60m $(TESTFLAGS)

.PHONY: release release-test test-arm64

release: ## the pure-Go command for Linux, macOS and Windows, with checksums, in dist/release
	VERSION=$(VERSION) scripts/release.sh dist/release $(PLATFORMS)

release-test: release test-arm64 ## check those archives, and run the Linux ones, arm64 under qemu-user
	packaging/check/release.sh dist/release

test-arm64: ## the core's tests, built for arm64, under qemu-user
	@$(SETUP) qemu
	$(ARM64_TEST) $(CORE_PACKAGES)
	$(ARM64_TEST) -run '$(RAM_TESTS)' ./ram

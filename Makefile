GO ?= go
LINT_VERSION := 2.15.0
# The linter is kept out of go.mod: its dependencies would outnumber ours many times.
LINT := $(if $(findstring version $(LINT_VERSION) ,$(shell golangci-lint version 2>/dev/null)),golangci-lint,bin/golangci-lint-$(LINT_VERSION)/golangci-lint)

# Untracked files count, since a new record is built in like any other.
MODIFIED := $(if $(shell git --no-optional-locks status --porcelain --untracked-files=normal 2>/dev/null),-modified)
COMMIT := $(addsuffix $(MODIFIED),$(shell git rev-parse --quiet --verify HEAD 2>/dev/null))
VERSION ?= $(addsuffix $(MODIFIED),$(shell git describe --tags --match='v*' 2>/dev/null))
BUILDINFO := github.com/stochmatch/stochmatch/internal/buildinfo
LDFLAGS := -X $(BUILDINFO).version=$(VERSION) -X $(BUILDINFO).commit=$(COMMIT)

.PHONY: build demo test race lint lint-python prove apicheck apirelease bench compare baseline overnight dist distcheck

build:
	$(GO) build -ldflags '$(LDFLAGS)' -o bin/ ./cmd/stochmatch

demo: build
	bin/stochmatch search --algo balance --from scratch --time 15s

TARGETS = linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
DIST = dist
dist:
	$(GO) run ./scripts/dist -go '$(GO)' -ldflags '$(LDFLAGS)' -version '$(VERSION)' -targets '$(TARGETS)' -out '$(DIST)'

distcheck:
	@GO="$(GO)" MAKE="$(MAKE)" sh scripts/distcheck.sh

# Run it again to resume. ALGOS and BOUNDS, lists with commas, narrow the table.
TIME = 8h
OUT = runs/overnight
overnight:
	$(GO) build -ldflags '$(LDFLAGS)' -o bin/ ./scripts/overnight
	bin/overnight -time '$(TIME)' -out '$(OUT)' -algos '$(ALGOS)' -bounds '$(BOUNDS)'

# A test that lacks an outside program is skipped, and leaves a note that is shown at the end.
test:
	@notes=$$(mktemp) && STOCHMATCH_TEST_NOTES=$$notes $(GO) test ./...; status=$$?; \
		sort "$$notes"; rm -f "$$notes"; exit $$status

# The packages that start goroutines, or are shared between them.
race:
	$(GO) test -race ./eval/... ./search/... ./internal/... ./results/...
	$(GO) test -race -run 'TestAuditIgnoresWorkers|TestSOptPastTheExactLimit' ./primaldual ./lpbound

MODULES := . eval/internal/lanes/asm examples/own-algorithm

lint: $(filter bin/%,$(LINT))
	for module in $(MODULES); do \
		(cd $$module && $(GO) vet ./... && $(if $(filter bin/%,$(LINT)),"$(CURDIR)"/)$(LINT) run --allow-parallel-runners ./...) || exit 1; \
	done
	$(GO) vet -tags purego ./eval/...

lint-python:
	flake8 proofs
	mypy --strict --cache-dir=/dev/null proofs/check.py

prove: build
	@sh scripts/prove.sh

bin/golangci-lint-$(LINT_VERSION)/golangci-lint:
	GOBIN="$(CURDIR)/$(@D)" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINT_VERSION)

# Each file in .ci/api describes the Go API of a release, which every later one must keep.
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF := bin/apidiff-$(APIDIFF_VERSION)/apidiff
MODULE := github.com/stochmatch/stochmatch

apicheck: $(APIDIFF)
	@for release in .ci/api/*.zip; do \
		report=$$($(APIDIFF) -m -incompatible $$release $(MODULE) 2>&1) || { echo "$$report"; exit 1; }; \
		if echo "$$report" | grep -v -e '^Ignoring internal package' -e '^$$'; then echo "breaks $$release"; exit 1; fi; \
		echo "the Go API keeps all of $$release"; \
	done

# Run it on the commit of a release, and commit the file.
apirelease: $(APIDIFF)
	GOFLAGS=-trimpath $(APIDIFF) -m -w .ci/api/$$(git rev-parse --short HEAD).zip $(MODULE)

$(APIDIFF):
	GOBIN="$(CURDIR)/$(@D)" $(GO) install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

bench:
	$(GO) test -run '^$$' -bench . -benchmem ./bench
	$(GO) test -run '^$$' -bench . ./search/...

# BASE, BENCH, COUNT and BENCHTIME reach the script through the environment.
compare:
	@GO="$(GO)" sh scripts/compare.sh

# The ratios that make test holds the algorithms to.
baseline:
	$(GO) run ./cmd/stochmatch suite -o bench/testdata/baseline.txt

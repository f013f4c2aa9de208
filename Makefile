# MySQL's regular expressions need cgo and ICU. Without them, Go's own stand in.
HAS_ICU := $(shell [ "$$(go env CGO_ENABLED)" = 1 ] && \
	printf '\043include <unicode/uregex.h>\nint main() {}\n' | \
	$$(go env CXX) $$(go env CGO_CPPFLAGS) -x c++ - $$(go env CGO_LDFLAGS) -licui18n -licuuc -licudata -o /dev/null 2>/dev/null && echo yes)
TAGS ?= $(if $(HAS_ICU),,gms_pure_go)
# Without a C compiler, cgo cannot be used at all.
export CGO_ENABLED ?= $(shell command -v "$$(go env CC)" >/dev/null && go env CGO_ENABLED || echo 0)

LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
IMDB ?= ../shared/data/movie_link.csv
CORPUS ?= ../shared/sqllogictest

.PHONY: build install demo test race fuzz corpus conformance lint bench

build:
	go build -tags '$(TAGS)' -o bin/tqdb ./cmd/tqdb

install:
	go install -tags '$(TAGS)' ./cmd/tqdb

demo: build
	bin/tqdb demo

test:
	TQDB_IMDB='$(abspath $(IMDB))' go test -tags '$(TAGS)' ./...
	@go test -tags '$(TAGS)' -v ./internal/testutil/testdb | sed -n 's/.*needs the reference\./The tests against MySQL were skipped./p'

race:
	go test -tags '$(TAGS)' -race -short ./kv ./sqlengine ./operators/... ./internal/column ./internal/parallel

fuzz:
	for f in FuzzRow FuzzKeyOrder; do go test -tags '$(TAGS)' -run '^$$' -fuzz $$f -fuzztime 30s ./internal/codec || exit 1; done

# These two show only failures, skips and totals.
BRIEF := 2>&1 | awk '/^ *(=== |--- PASS)/ {next} {print} /^ok / {ok = 1} END {exit !ok}'

corpus:
	@TQDB_CORPUS='$(abspath $(CORPUS))' go test -tags '$(TAGS)' -v -timeout 30m -run 'TestCorpus/$(MODE)' ./sqllogictest $(BRIEF)

conformance:
	@cd sqlengine/conformance && go test -tags '$(TAGS)' -v -timeout 30m . $(BRIEF)

bin/golangci-lint:
	GOBIN='$(abspath bin)' go install $(LINT)

lint: bin/golangci-lint
	go vet -tags '$(TAGS)' ./...
	bin/golangci-lint run --build-tags '$(TAGS)' ./...
	cd sqlengine/conformance && go vet -tags '$(TAGS)' . && ../../bin/golangci-lint run --build-tags '$(TAGS)' .
	cd bench && go vet -tags '$(TAGS)' ./... && ../bin/golangci-lint run --build-tags '$(TAGS)' ./...

bench: build
	cd bench && go run -tags '$(TAGS)' . -imdb '$(abspath $(IMDB))' $(BENCHFLAGS)

-include dist.mk

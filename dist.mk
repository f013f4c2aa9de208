# make dist writes an archive for each platform, and their checksums, to $(DIST).
# The binaries need no C library, so their REGEXP follows Go's syntax.
DIST ?= dist
PLATFORMS ?= linux_amd64 linux_arm64 darwin_amd64 darwin_arm64
RELEASE := $(shell sed -n 's/^const Release = "\(.*\)"$$/\1/p' internal/version/version.go)
ARCHIVES := $(PLATFORMS:%=tqdb_$(RELEASE)_%.tar.gz)
SHA256 := $(shell command -v sha256sum || echo shasum -a 256)

.PHONY: dist $(PLATFORMS:%=dist-%)

dist: $(PLATFORMS:%=dist-%)
	cd '$(DIST)' && $(SHA256) $(ARCHIVES) > SHA256SUMS

$(PLATFORMS:%=dist-%): NAME = tqdb_$(RELEASE)_$*
$(PLATFORMS:%=dist-%): dist-%:
	rm -rf '$(DIST)/$(NAME)'
	CGO_ENABLED=0 GOOS=$(word 1,$(subst _, ,$*)) GOARCH=$(word 2,$(subst _, ,$*)) \
		go build -tags gms_pure_go -trimpath -ldflags '-s -w' -o '$(DIST)/$(NAME)/tqdb' ./cmd/tqdb
	cp -R LICENSE README.md docs '$(DIST)/$(NAME)'
	tar -czf '$(DIST)/$(NAME).tar.gz' -C '$(DIST)' '$(NAME)'
	rm -r '$(DIST)/$(NAME)'

COMMIT := $(shell git describe --always --dirty --abbrev=12 --exclude '*' 2>/dev/null)
BUILD := CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X github.com/sigbench/sigbench/cmd/internal/version.commit=$(COMMIT)'

.PHONY: run build test promises generate fuzz peers gate dist

run: build
	bin/sigbench run $(ARGS)

build:
	$(BUILD) -o bin/sigbench ./cmd/sigbench

test:
	go test ./...

promises:
	scripts/apidiff.sh
	go test ./... -run 'Promises|Version1'

SYSTEMS ?= linux darwin windows
dist:
	rm -rf dist
	for os in $(SYSTEMS); do for arch in amd64 arm64; do \
		GOOS=$$os GOARCH=$$arch $(BUILD) -o dist/sigbench-$$os-$$arch$$(GOOS=$$os go env GOEXE) ./cmd/sigbench || exit; \
	done; done
	cd dist && if command -v sha256sum >/dev/null; then sha256sum sigbench-*; else shasum -a 256 sigbench-*; fi >SHA256SUMS

generate:
	cd core/lanes/_asm && go generate ./...

BASE ?= HEAD
gate: build
	bin/sigbench gate --base '$(BASE)' $(or $(ARGS),--bench '(Verify|Middleware|Transport)//=(small|forged)$$/(fast|batch)') ./bench

peers:
	scripts/peers.sh

FUZZTIME ?= 2m
fuzz:
	scripts/fuzz.sh $(FUZZTIME)

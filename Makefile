COMMIT := $(shell git describe --always --dirty --abbrev=12 --exclude '*' 2>/dev/null)
BUILD := CGO_ENABLED=0 go build -trimpath -ldflags '-X github.com/sigbench/sigbench/internal/version.commit=$(COMMIT)'

.PHONY: run build test generate fuzz peers gate

run: build
	bin/sigbench run $(ARGS)

build:
	$(BUILD) -o bin/sigbench ./cmd/sigbench

test:
	go test ./...

generate:
	cd core/lanes/_asm && go generate ./...

BASE ?= HEAD
gate: build
	bin/sigbench gate --base '$(BASE)' $(or $(ARGS),--bench 'Verify//=(small|forged)$$/(fast|batch)') ./bench

peers:
	scripts/peers.sh

FUZZTIME ?= 2m
fuzz:
	scripts/fuzz.sh $(FUZZTIME)

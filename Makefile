COMMIT := $(shell git describe --always --dirty --abbrev=12 --exclude '*' 2>/dev/null)
BUILD := CGO_ENABLED=0 go build -trimpath -ldflags '-X github.com/sigbench/sigbench/internal/version.commit=$(COMMIT)'

.PHONY: run build test generate fuzz peers

run: build
	bin/sigbench run $(ARGS)

build:
	$(BUILD) -o bin/sigbench ./cmd/sigbench

test:
	go test ./...

generate:
	cd core/lanes/_asm && go generate ./...

peers:
	scripts/peers.sh

FUZZTIME ?= 2m
fuzz:
	scripts/fuzz.sh $(FUZZTIME)

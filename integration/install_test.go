package integration

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const user = `package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/target"
)

func main() {
	key := core.NewKey("k", "s")
	verifier := &core.Verifier{Keys: core.Keys(key)}
	handler := http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
	server := httptest.NewServer(target.Middleware(verifier, handler))
	transport := &core.Transport{Signer: core.Signer{Scheme: core.Canonical}, Key: key}
	client := &http.Client{Transport: transport}
	signed, _ := client.Get(server.URL)
	unsigned, _ := http.Get(server.URL)
	fmt.Println("answers:", signed.StatusCode, unsigned.StatusCode)
}
`

func TestInstallAndImportFromAClone(t *testing.T) {
	dir := t.TempDir()
	root, _ := filepath.Abs("..")
	t.Setenv("ROOT", root)
	if err := os.WriteFile(filepath.Join(dir, "main.go"), []byte(user), 0o600); err != nil {
		t.Fatal(err)
	}
	out := shell(t, dir, `
		git clone -q "$ROOT" clone
		(cd clone && git checkout -q -B main && GOBIN=$PWD/../bin go install ./cmd/sigbench)
		bin/sigbench version

		export GOPRIVATE=github.com/sigbench GIT_CONFIG_COUNT=1
		export GIT_CONFIG_KEY_0="url.file://$PWD/clone.insteadOf"
		export GIT_CONFIG_VALUE_0=https://github.com/sigbench/sigbench
		go mod init example.com/user
		go get "github.com/sigbench/sigbench/target@$(git -C clone rev-parse HEAD)"
		go run .`)
	if !strings.Contains(out, "back ends") || !strings.Contains(out, "answers: 200 401") {
		t.Errorf("got %s", out)
	}
}

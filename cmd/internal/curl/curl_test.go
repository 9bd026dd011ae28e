package curl

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// The oracles are sh and curl themselves.
func TestCurlSendsTheVeryRequest(t *testing.T) {
	for _, tool := range []string{"sh", "curl"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip(err)
		}
	}
	var got *http.Request
	var gotBody []byte
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		got = r
		gotBody, _ = io.ReadAll(r.Body)
	}))
	defer server.Close()
	large := strings.Repeat("large ", 30_000)
	file := filepath.Join(t.TempDir(), "it's large")
	if err := os.WriteFile(file, []byte(large), 0o600); err != nil {
		t.Fatal(err)
	}
	const uri = "/a/../b%2F'$(x)?c[0]={d}&e=!`f`"
	for _, c := range []struct{ method, body, file string }{
		{"GET", "", ""},
		{"HEAD", "", ""},
		{"GET", `it's "$HOME" \n é` + "\n\n", ""},
		{"POST", "@" + file, ""},
		{"PUT", "-\x00\xff\x1b[2J%s\\c'\r\n", ""},
		{"PUT", large, ""},
		{"PUT", large, file},
	} {
		request, _ := http.NewRequest(c.method, server.URL+uri, nil)
		request.Host = "API.test:80"
		request.Header = http.Header{"X-A": {`it's "$HOME"`, "a\tb"}, "X-Empty": {""}}
		command := Command{Request: request, Body: []byte(c.body), BodyFile: c.file, Without: []string{"Accept"}}
		sh := exec.Command("sh")
		sh.Env = []string{"PATH=" + os.Getenv("PATH")} // and so no proxy
		sh.Stdin = strings.NewReader(command.String())
		if out, err := sh.CombinedOutput(); err != nil {
			t.Fatalf("%.300s: %v\n%s", command, err, out)
		}
		sameLine := got.Method == c.method && got.RequestURI == uri && got.Host == request.Host
		sameHeaders := slices.Equal(got.Header["X-A"], request.Header["X-A"]) && len(got.Header["X-Empty"]) == 1
		hasMore := got.Header["Content-Type"] != nil || got.Header["Accept"] != nil
		if !sameLine || !sameHeaders || hasMore || !bytes.Equal(gotBody, command.Body) {
			t.Errorf("%.300s sends %+v with %.100q", command, got, gotBody)
		}
		if !isReadable(command.String()) {
			t.Errorf("%.300q is unfit for a terminal", command)
		}
	}
}

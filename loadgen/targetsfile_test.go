package loadgen

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func describeTargets(f TargetsFile, text string) (string, error) {
	targets, err := f.Read(strings.NewReader(text))
	if err != nil {
		return "", err
	}
	var all []string
	for _, t := range targets.all {
		all = append(all, fmt.Sprintf("%s %s %s %s %s", t.Method, t.URL, t.Host, t.View.Headers, t.Body))
	}
	return strings.Join(all, "|"), nil
}

func TestTargetsFiles(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "body.txt"), []byte("beside"), 0o600); err != nil {
		t.Fatal(err)
	}
	const two = "GET http://a/ a [] |GET http://b/ b [] "
	for _, c := range []struct{ format, text, want string }{
		{"http", "GET http://a/\n# comment\nGET http://b/", two},
		{"http", "\ufeffGET\thttp://a/ HTTP/1.1\r\n\r\n  \r\nGET  http://b/  \r\n", two},
		{"http", "GET http://a/\nhost: h\nx-id : 1\nGET http://b/\n",
			"GET http://a/ h [{x-id 1}] |GET http://b/ b [] "},
		{"http", "PUT http://a/\nContent-Length: 1\n@body.txt\nA: b", "PUT http://a/ a [{A b}] beside"},
		{"http", "GET http://u:hunter2@a/", "GET http://a/ a [{Authorization Basic dTpodW50ZXIy}] "},
		{"json", `{"method":"GET","url":"http://a/"}` + "\r\n\r\n" + `{"method":"GET","url":"http://b/"}`, two},
		{"json", `{"method":"PUT","url":"http://a/","body":"aGk=","header":{"HOST":["h"]}}`, "PUT http://a/ h [] hi"},
	} {
		got, err := describeTargets(TargetsFile{Name: filepath.Join(dir, "targets"), Format: c.format}, c.text)
		if got != c.want {
			t.Errorf("%q:\n got %q, %v\nwant %q", c.text, got, err, c.want)
		}
	}
}

func TestDefaultsAreNotSharedBetweenTargets(t *testing.T) {
	f := TargetsFile{Body: []byte("x"), Header: http.Header{"A": append(make([]string, 0, 9), "0")}}
	got, err := describeTargets(f, "GET http://a/\nA: 1\n\nGET http://b/\nA: 2")
	if want := "GET http://a/ a [{A 0} {A 1}] x|GET http://b/ b [{A 0} {A 2}] x"; got != want {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestTargetsErrorsNameTheLine(t *testing.T) {
	for _, c := range []struct{ format, text, want string }{
		{"http", "# nothing\n", "f holds no targets"},
		{"http", "\nhttp://a/", "f:2: expected a method"},
		{"http", "GET http://a/\nhttp://b/", "f:2: expected a header"},
		{"http", "GET http://a/\nget http://b/", `f:2: the method "get"`},
		{"http", "GET http://a/\n\nA: b", "f:3: expected a method"},
		{"http", "GET http://a/\nA: b\n@missing", "f:3: the body file missing"},
		{"http", "GET http://a/\nA: \x01", "f:2: the header A has a control"},
		{"http", "GET /path", "f:1: the URL must start"},
		{"http", "GET http://a/caf\xe9", "f:1: the text is not UTF-8"},
		{"http", `{"method":"GET"}`, "f:1: this looks like JSON"},
		{"json", `{"method":"GET","url":"http://a/"} 7`, "f:1: expected a JSON object"},
		{"json", `{"method":"GET","url":"http://a/","headers":{}}`, "f:1: the field is called header"},
		{"json", `{"method":"GET","url":"http://a/","header":{"A":["b\r\nC: d"]}}`,
			"f:1: the header A has a control"},
	} {
		_, err := describeTargets(TargetsFile{Name: "f", Format: c.format}, c.text)
		if err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func FuzzTargets(f *testing.F) {
	f.Add("GET http://a/?b HTTP/1.1\nhost: c\n# d\nPUT https://[::1]:8/", false)
	f.Add(`{"method":"GET","url":"http://a/","header":{"A":["b"]}}`, true)
	f.Fuzz(func(t *testing.T, text string, isJSON bool) {
		if strings.Contains(text, "@") {
			t.Skip("it would read files")
		}
		var file TargetsFile
		if isJSON {
			file.Format = "json"
		}
		got, _ := describeTargets(file, text)
		if !isJSON && strings.ContainsAny(got, "\r\n\x00") {
			t.Errorf("%q gives a target that would split a request: %q", text, got)
		}
	})
}

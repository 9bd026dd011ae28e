package loadgen

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestJSONTargetsInAnyLayout(t *testing.T) {
	const a, b = `{"method":"GET","url":"http://a/}"}`, `{"method":"PUT","url":"http://b/","header":{"A":"1"}}`
	const want = "GET http://a/%7D a [] |PUT http://b/ b [{A 1}] "
	var indented bytes.Buffer
	if err := json.Indent(&indented, []byte("["+a+","+b+"]"), "", "\t"); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{
		"[" + a + ", " + b + "]",
		"[" + a + "]\n# joined\n[" + b + "]\n[]",
		indented.String(),
		strings.ReplaceAll(a+b, ",", ",\r\n  "),
	} {
		if got, err := describeTargets(TargetsFile{Format: "json"}, text); got != want {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestMistakesInTargetsGetTheirCure(t *testing.T) {
	const post = "POST http://a/\nContent-Type: application/json\n"
	const get = `{"method":"GET","url":"http://a/"`
	for _, c := range []struct{ format, text, want string }{
		{"http", post + `{"a": 1}`, "f:3: a body cannot be typed into the targets; save it in a file"},
		{"http", post + "\n" + `{"a": 1}`, "f:4: a body cannot be typed"},
		{"http", post + "{\n  \"a\": 1\n}", "f:3: a body cannot be typed"},
		{"http", post + "\n[1, 2]", "f:4: a body cannot be typed"},
		{"http", post + "a=1&at=12:00", "f:3: a body cannot be typed"},
		{"http", post + "\n<a href='http://b/'>", "f:4: a body cannot be typed"},
		{"http", post + "\nhello world", "f:4: expected a method and a URL; if this is a body"},
		{"http", post + "Transfer-Encoding: gzip", "f:1: the only Transfer-Encoding"},
		{"http", "[" + get + "}]", "f:1: this looks like JSON; add -format json"},
		{"json", "[]", "f holds no targets; write a line such as {"},
		{"json", "[\n" + get + "},\n{}\n]", "f:3: the target needs a method and a url"},
		{"json", "[\n" + get + "}", "f:2: the JSON is cut off"},
		{"json", get + "\n" + get + "}", "f:1: the object that starts here is not valid JSON"},
		{"json", get + `,"body":{"a":1}}`, "f:1: the field body must be a string in base64"},
		{"json", get + `,"body":"a=1"}`, "f:1: the field body must be a string in base64"},
		{"json", get + `,"header":["A: b"]}`, "f:1: the field header must be an object"},
		{"json", get + ",\"x\":\"caf\xe9\"}", "f:1: the text is not UTF-8"},
		{"json", "GET http://a/", "f:1: expected a JSON object"},
	} {
		_, err := describeTargets(TargetsFile{Name: "f", Format: c.format}, c.text)
		if !strings.HasPrefix(fmt.Sprint(err), c.want) {
			t.Errorf("%q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func twoResults(t *testing.T, format string) []byte {
	t.Helper()
	var file bytes.Buffer
	encode := encoders[format](&file)
	for i := range int64(2) {
		r := vegeta.Result{Timestamp: time.Unix(1800000000+i, 0), Code: 200, Latency: time.Millisecond}
		if err := encode(&r); err != nil {
			t.Fatal(err)
		}
	}
	return file.Bytes()
}

func TestResultsAsPowerShellSavesThem(t *testing.T) {
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	for format := range encoders {
		for _, saved := range []encoding.Encoding{utf16, unicode.UTF8BOM} {
			text, _ := charmap.CodePage437.NewDecoder().Bytes(twoResults(t, format))
			file, _ := saved.NewEncoder().Bytes(text)
			s, err := ReadResults(bytes.NewReader(file), "f")
			if format == "gob" && !strings.Contains(fmt.Sprint(err), "attack again with -output FILE") {
				t.Errorf("gob in %v: got %v", saved, err)
			}
			if format != "gob" && (err != nil || s.Successes != 2) {
				t.Errorf("%s in %v: got %+v, %v", format, saved, s, err)
			}
		}
	}
}

func TestResultsAsJqWritesThem(t *testing.T) {
	lines := strings.TrimSpace(string(twoResults(t, "json")))
	array := "[" + strings.ReplaceAll(lines, "\n", ",") + "]"
	indented := strings.ReplaceAll(lines, "{", "{\n  ")
	cut := strings.TrimSuffix(array, "]") + `,{"co`
	for _, text := range []string{array, indented, cut} {
		s, err := ReadResults(strings.NewReader(text), "f")
		if err != nil || s.Successes != 2 || s.Latency.Max != 1 || s.Rate != 1 || s.Cut != (text == cut) {
			t.Errorf("%q: got %+v, %v", text, s, err)
		}
	}
}

func TestASpoiltCSVRowGetsItsCause(t *testing.T) {
	const row = "1800000000000000000,200,5,0,0,,,,0,GET,http://h/,\n"
	for text, want := range map[string]string{
		strings.Replace(row, "1800000000000000000", "1.8E+18", 1): "f:1: a spreadsheet has rounded",
		strings.Replace(row, "200", "OK", 1) + row:                `"OK" stands where a whole number belongs`,
		strings.Replace(row, ",,,,", ",,é,,", 1) + row:            "not in base64",
		"My results\n" + row:                                      "no title",
	} {
		if _, err := ReadResults(strings.NewReader(text), "f"); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

package pasted

import (
	"fmt"
	"net/http"
	"net/http/httputil"
	"strconv"
	"strings"
	"testing"
)

const body = "{\n  \"name\": \"Zoë\"\n}"

func describe(r Request) string {
	host, _ := r.header("Host")
	key, _ := r.header("X-Key")
	return fmt.Sprintf("%s %s %s %s %q", r.Method, r.URI, host, key, r.Body)
}

// The request is as net/http puts it on the wire.
func TestRequestsAsPeoplePasteThem(t *testing.T) {
	request, _ := http.NewRequest(http.MethodPost, "http://api.test/a%20b?c=d", strings.NewReader(body))
	request.Header.Set("X-Key", "k")
	dump, err := httputil.DumpRequestOut(request, true)
	request.ContentLength = -1
	chunked, errChunked := httputil.DumpRequestOut(request, true)
	if err != nil || errChunked != nil {
		t.Fatal(err, errChunked)
	}
	wire := string(dump)
	unix := strings.ReplaceAll(wire, "\r\n", "\n")
	head, _, _ := strings.Cut(unix, "\n\n")
	_, headers, _ := strings.Cut(head, "api.test\n")
	margin := func(mark string) string { return mark + strings.ReplaceAll(unix, "\n", "\n"+mark) + "\n" }
	wireLog := strings.NewReplacer("\r\n", "[\\r][\\n]\"\nhttp-outgoing-0 >> \"", "\n", `[\n]`, "ë", "[0xc3][0xab]")
	pythonHead := "send: b'" + strings.ReplaceAll(head, "\n", `\r\n`) + `\r\n\r\n'`
	want := `POST /a%20b?c=d api.test k ` + strconv.Quote(body)
	for name, text := range map[string]string{
		"the wire":          wire,
		"chunks":            string(chunked),
		"an editor":         "\ufeff\n" + unix + "\n\n",
		"Windows":           strings.ReplaceAll(unix, "\n", "\r\n") + "\r\n",
		"a log's prefix":    "2027-01-15 08:00:00 DEBUG got " + unix,
		"with its answer":   wire + "HTTP/1.1 401 Unauthorized\r\nContent-Length: 2\r\n\r\nno",
		"a chat":            "It fails:\n```http\n" + unix + "\n```\n",
		"an indent":         margin("    "),
		"a quotation":       margin("> "),
		"a forward proxy":   strings.Replace(unix, "/a%20b", "http://api.test/a%20b", 1),
		"HTTP/2":            strings.Replace(unix, "HTTP/1.1", "HTTP/2", 1),
		"no version":        strings.Replace(unix, " HTTP/1.1", "", 1),
		"no Content-Length": strings.Replace(unix, "Content-Length", "X", 1) + "\n",
		"a browser":         ":authority: api.test\n:method: POST\n:path: /a%20b?c=d\n" + headers + "\n\n" + body,
		"a string in a log": `level=debug request=` + strconv.Quote(wire) + ` status=401`,
		"Python":            pythonHead + "\n" + `send: b'{\n  "name": "Zo\xc3\xab"\n}'`,
		"Apache HttpClient": `http-outgoing-0 >> "` + wireLog.Replace(wire) + "\"\n",
	} {
		all, err := Read(text, nil)
		if err != nil || len(all) != 1 || describe(all[0]) != want {
			t.Errorf("%s: %s, %v", name, all, err)
		}
	}

	curl := "* Connected\n> " + strings.ReplaceAll(head, "\n", "\r\n> ") +
		"\r\n>\r\n} [20 bytes data]\n< HTTP/1.1 401\nno\n"
	if _, err := Read(curl, nil); err == nil || !strings.Contains(err.Error(), "is 20, but 0 bytes follow") {
		t.Errorf("curl -v shows no body: %v", err)
	}
	if all, err := Read(curl, []byte(body)); err != nil || string(all[0].Body) != body {
		t.Errorf("curl -v with the body beside it: %v", err)
	}
	if all, err := Read(wire+"\n\nGET /next HTTP/1.1\n\n"+wire+wire, nil); err != nil || len(all) != 4 {
		t.Errorf("%d of four requests: %v", len(all), err)
	}
}

func TestWhatDoesNotFitIsNotGuessed(t *testing.T) {
	for text, want := range map[string]string{
		"hello":                           ErrNone.Error(),
		"GET / HTTP/1.1\nA: b\nhunter2\n": "after header 1 is no header",
		"PUT / HTTP/1.1\nContent-Length: 2\n\n{ }":        "is 2, but 3 bytes follow",
		"PUT / HTTP/1.1\nContent-Length: 9\n\n{}":         "is 9, but 2 bytes follow",
		"PUT / HTTP/1.1\nContent-Length: x\n\n":           "no number",
		"PUT /\nTransfer-Encoding: chunked\n\n1\nab\n0\n": "chunks",
		":method: GET\n": "lacks :method or :path",
	} {
		_, err := Read(text, nil)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("> POST / HTTP/1.1\r\n> Content-Length: 3\r\n>\r\n> a\nb")
	f.Add(`"GET / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n0\r\n\r\n"`)
	f.Fuzz(func(t *testing.T, text string) {
		all, err := Read(text, nil)
		if (err == nil) != (len(all) > 0) {
			t.Errorf("%d requests, and %v", len(all), err)
		}
	})
}

package template

import (
	"encoding/json"
	"encoding/xml"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen/internal/datafile"
)

// filled returns a body with one cell of data, in the column v.
func filled(t *testing.T, contentType, body, cell string) (string, error) {
	t.Helper()
	view := &core.Request{
		Headers: []core.Header{{Name: []byte("content-type"), Value: []byte(contentType)}},
		Body:    []byte(body),
	}
	r, errParse := Parse(view, new(URL))
	quoted := `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	table, errRead := datafile.Read([]byte("n,v\n1,"+quoted), "f", []string{"v"})
	if errParse != nil || errRead != nil {
		t.Fatal(errParse, errRead)
	}
	if err := Bind([]*Request{r}, table); err != nil {
		return "", err
	}
	return string(new(Filler).Fill(r, view, 7).Body), nil
}

// The oracles are the standard library's decoders.
func FuzzAValueStaysText(f *testing.F) {
	f.Add("a&b=c +%41\"\\\n\t<x y='1'>é\u2028{{seq}}")
	f.Fuzz(func(t *testing.T, cell string) {
		if !utf8.ValidString(cell) {
			t.Skip()
		}
		for _, contentType := range []string{"application/x-www-form-urlencoded", ""} {
			body, _ := filled(t, contentType, "a={{data.v}}&b=1", cell)
			if form, err := url.ParseQuery(body); err != nil || form.Get("a") != cell || len(form) != 2 {
				t.Errorf("%q: %v", body, err)
			}
		}
		for _, contentType := range []string{"application/vnd.api+json; charset=utf-8", "text/plain"} {
			body, _ := filled(t, contentType, ` ["\"\\", "{{data.v}}"]`, cell)
			var list []string
			if err := json.Unmarshal([]byte(body), &list); err != nil || len(list) != 2 || list[1] != cell {
				t.Errorf("%q: %v", body, err)
			}
		}
		body, _ := filled(t, "text/xml", `<a b='{{data.v}}'>{{data.v}}</a>`, cell)
		var element struct {
			Attribute string `xml:"b,attr"`
			Text      string `xml:",chardata"`
		}
		err := xml.Unmarshal([]byte(body), &element)
		fitsXML := err == nil || !strings.Contains(err.Error(), "illegal character code")
		if fitsXML && (element.Attribute != cell || element.Text != cell) {
			t.Errorf("%q: %v", body, err)
		}
	})
}

func TestPlacesWithoutEscapes(t *testing.T) {
	const multipart = "multipart/form-data; boundary=cut"
	for _, c := range []struct{ contentType, body, cell, want string }{
		{"application/json", `{"a":{{data.v}}}`, "-1.5e3", `{"a":-1.5e3}`},
		{"application/json", `{"a":{{data.v}}}`, `1,"admin":true`, ""},
		{"application/json", `{"a":{{data.v}}}`, "007", ""},
		{multipart, "--cut\r\n\r\n{{data.v}}", `"&`, "--cut\r\n\r\n\"&"},
		{multipart, "--cut\r\n\r\n{{data.v}}", "\r\n--cut--", ""},
		{"text/plain", "a={{data.v}} {{open}}x}} {{{seq}}}", `"&`, `a="& {{x}} {7}`},
	} {
		if got, err := filled(t, c.contentType, c.body, c.cell); got != c.want || (err != nil) != (c.want == "") {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
}

func TestTheMadeUpValues(t *testing.T) {
	const whole = "-9223372036854775808:9223372036854775807"
	uuid := regexp.MustCompile(`^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$`)
	seen := map[string]int{}
	for range 200 {
		before := time.Now().Unix()
		body, _ := filled(t, "text/plain", "{{uuid}} {{int:-1:1}} {{unix}} {{int:"+whole+"}}", "")
		values := strings.Fields(body)
		unix, _ := strconv.ParseInt(values[2], 10, 64)
		if !uuid.MatchString(values[0]) || unix < before || unix > time.Now().Unix() {
			t.Fatal(body)
		}
		seen[values[0]]++
		seen[values[1]]++
		seen[values[3]]++
	}
	if len(seen) != 2*200+3 || seen["-1"]+seen["0"]+seen["1"] != 200 {
		t.Errorf("%d different values", len(seen))
	}
}

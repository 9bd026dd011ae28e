package template

import (
	"fmt"
	"mime"
	"regexp"
	"strings"
)

// formStart matches the start of a form.
var formStart = regexp.MustCompile(`^[\w.%\[\]-]+=`)

// parseBody goes by the content type, and if that says nothing of escapes by how the body starts.
func parseBody(written, contentType string) (t text, boundary string, err error) {
	t, err = parse(written)
	if err != nil || len(t.slots) == 0 {
		return t, "", err
	}
	media, parameters, _ := mime.ParseMediaType(contentType) // a broken one says nothing
	start := strings.TrimLeft(t.slots[0].before, "\ufeff \t\r\n")
	switch {
	case strings.HasPrefix(media, "multipart/"):
		t.escapeAll(inMultipart)
		boundary = parameters["boundary"]
	case media == "application/x-www-form-urlencoded":
		t.escapeAll(inURL)
	case strings.HasSuffix(media, "json"), strings.HasPrefix(start, "{"), strings.HasPrefix(start, "["):
		err = t.escapeAsJSON()
	case strings.HasSuffix(media, "xml"), strings.HasPrefix(start, "<"):
		t.escapeAll(inXML)
	case media == "" && formStart.MatchString(start):
		t.escapeAll(inURL)
	}
	return t, boundary, err
}

// escapeAsJSON tells the slots inside a string from those that stand for a value.
func (t text) escapeAsJSON() error {
	inString := false
	for i := range t.slots {
		s := &t.slots[i]
		afterBackslash := false
		for _, c := range []byte(s.before) {
			if c == '"' && !afterBackslash {
				inString = !inString
			}
			afterBackslash = c == '\\' && !afterBackslash
		}
		switch {
		case afterBackslash:
			return fmt.Errorf("%s follows a backslash in the JSON body, which would change its value", s.written)
		case inString:
			s.escape = inJSONString
		case s.source == uuid:
			return fmt.Errorf("%s needs quotation marks around it in a JSON body", s.written)
		default:
			s.escape = asJSONValue
		}
	}
	return nil
}

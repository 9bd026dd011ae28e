package unsigned

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

// parseJSON reads the next target in vegeta's JSON format.
func (r *Reader) parseJSON(t *writtenTarget) error {
	object, line, err := r.objects.Next()
	if errors.Is(err, io.EOF) {
		return ErrNoMore
	}
	if err != nil {
		return err
	}
	t.line = line
	if err := t.setFields(object); err != nil {
		return r.lines.At(line, err)
	}
	return nil
}

func (t *writtenTarget) setFields(object json.RawMessage) error {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(object, &fields); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if err := t.setField(name, fields[name]); err != nil {
			return err
		}
	}
	if t.Method == "" || t.URL == "" {
		return errors.New("the target needs a method and a url")
	}
	return nil
}

func (t *writtenTarget) setField(name string, value json.RawMessage) error {
	switch strings.ToLower(name) {
	case "method":
		return decodeText(name, value, &t.Method)
	case "url":
		return decodeText(name, value, &t.URL)
	case "body":
		return decodeBody(value, &t.Target)
	case "header":
		return decodeHeader(value, t.Header)
	case "name":
		t.Name = decodeName(value)
		return nil
	case "weight":
		return decodeWeight(value, &t.Weight)
	case "headers":
		return errors.New("the field is called header, not headers")
	}
	t.notes = append(t.notes, fmt.Sprintf(
		"has a field %.40q, which is not sent; the fields are method, url, header, body, name and weight", name))
	return nil
}

func decodeText(name string, value json.RawMessage, into *string) error {
	if json.Unmarshal(value, into) != nil {
		return fmt.Errorf("the field %s must be a string", name)
	}
	return nil
}

// decodeName takes anything but a string as it is written.
func decodeName(value json.RawMessage) (name string) {
	if json.Unmarshal(value, &name) != nil {
		return string(value)
	}
	return name
}

// decodeWeight also takes a number in quotation marks, as a converter from CSV writes it.
func decodeWeight(value json.RawMessage, into *float64) error {
	var number json.Number
	if json.Unmarshal(value, &number) != nil {
		return errWeight
	}
	if number == "" { // null
		return nil
	}
	*into, _ = number.Float64() // one that is out of range is no weight either
	if !isWeight(*into) {
		return errWeight
	}
	return nil
}

// decodeBody leaves the default body in place of an empty one, as vegeta does.
func decodeBody(value json.RawMessage, t *vegeta.Target) error {
	var body []byte
	if json.Unmarshal(value, &body) != nil {
		return errors.New("the field body must be a string in base64; jq's @base64 writes one")
	}
	if len(body) > 0 {
		t.Body = body
	}
	return nil
}

func decodeHeader(value json.RawMessage, into http.Header) error {
	var written map[string]headerValues
	if json.Unmarshal(value, &written) != nil {
		return errors.New(`the field header must be an object such as {"Accept": ["text/plain"]}`)
	}
	header := make(http.Header, len(written))
	for name, values := range written {
		header[name] = values
	}
	addHeaders(into, header)
	return nil
}

// headerValues are a list of strings in JSON, or one string by itself.
type headerValues []string

func (v *headerValues) UnmarshalJSON(data []byte) error {
	if data[0] == '"' {
		*v = make(headerValues, 1)
		return json.Unmarshal(data, &(*v)[0])
	}
	return json.Unmarshal(data, (*[]string)(v))
}

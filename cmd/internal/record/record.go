// Package record signs and verifies requests that are written down as JSON, one
// object a line.
package record

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/sigbench/sigbench/core"
)

// A record is a request and the settings to treat it with.
type record struct {
	Name    string      `json:"name"`
	Scheme  string      `json:"scheme"`
	Key     string      `json:"key,omitempty"`
	Secret  string      `json:"secret,omitempty"`
	Now     json.Number `json:"now,omitempty"`
	Allow   []string    `json:"allow,omitempty"`
	Method  string      `json:"method"`
	URI     string      `json:"uri"`
	Headers headers     `json:"headers"`
	Body    string      `json:"body_base64"`
}

func (r *record) request() (*core.Request, error) {
	switch {
	case r.Method == "":
		return nil, errors.New("the record has no method")
	case !strings.HasPrefix(r.URI, "/") && !strings.Contains(r.URI, "://") && r.URI != "*":
		return nil, errors.New("the record needs a uri that starts with /")
	}
	body, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(r.Body, "=\r\n"))
	if err != nil {
		return nil, fmt.Errorf("body_base64: %w", err)
	}
	return &core.Request{Method: []byte(r.Method), URI: []byte(r.URI), Headers: r.Headers, Body: body}, nil
}

// headers is a JSON object that keeps order and repeats, which a map would
// lose: a repeated credential must be refused. A value may be a list.
type headers []core.Header

var errHeaders = errors.New("headers must be an object whose values are strings or lists of strings")

func (h *headers) UnmarshalJSON(data []byte) error {
	d := json.NewDecoder(bytes.NewReader(data))
	d.UseNumber()
	if first, _ := d.Token(); first == nil {
		return nil
	} else if first != json.Delim('{') {
		return errHeaders
	}
	for d.More() {
		name, _ := d.Token() // the caller has checked the syntax
		for inList := false; ; {
			switch value, _ := d.Token(); value := value.(type) {
			case string, json.Number:
				*h = append(*h, core.Header{Name: fmt.Append(nil, name), Value: fmt.Append(nil, value)})
			case json.Delim:
				if value == '{' || value == '[' && inList {
					return errHeaders
				}
				inList = value == '['
			default:
				return errHeaders
			}
			if !inList {
				break
			}
		}
	}
	return nil
}

func (h headers) MarshalJSON() ([]byte, error) {
	values := map[string][]string{}
	var names []string
	for _, header := range h {
		name := string(header.Name)
		if values[name] == nil {
			names = append(names, name)
		}
		values[name] = append(values[name], string(header.Value))
	}
	out := bytes.NewBufferString("{")
	enc := json.NewEncoder(out)
	enc.SetEscapeHTML(false)
	var err error
	for i, name := range names {
		if i > 0 {
			out.WriteByte(',')
		}
		err = errors.Join(err, enc.Encode(name))
		if out.WriteByte(':'); len(values[name]) == 1 {
			err = errors.Join(err, enc.Encode(values[name][0]))
		} else {
			err = errors.Join(err, enc.Encode(values[name]))
		}
	}
	return append(out.Bytes(), '}'), err
}

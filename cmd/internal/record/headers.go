package record

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/sigbench/sigbench/core"
)

// headers is a JSON object that keeps order and repeats, which a map would
// lose: a repeated credential must be refused. A value may be a list.
type headers []core.Header

var errHeaders = errors.New("headers must be an object whose values are strings or lists of strings")

// UnmarshalJSON ignores the decoder's errors, as its caller has checked the syntax.
func (h *headers) UnmarshalJSON(data []byte) error {
	d := json.NewDecoder(bytes.NewReader(data))
	d.UseNumber()
	first, _ := d.Token()
	if first == nil { // null
		return nil
	}
	if first != json.Delim('{') {
		return errHeaders
	}
	for d.More() {
		name, _ := d.Token()
		if err := h.readValues(d, name); err != nil {
			return err
		}
	}
	return nil
}

// readValues reads what follows a name: one value, or a list of them.
func (h *headers) readValues(d *json.Decoder, name json.Token) error {
	value, _ := d.Token()
	if value != json.Delim('[') {
		return h.add(name, value)
	}
	for {
		value, _ = d.Token()
		if value == json.Delim(']') {
			return nil
		}
		if err := h.add(name, value); err != nil {
			return err
		}
	}
}

func (h *headers) add(name, value json.Token) error {
	switch value.(type) {
	case string, json.Number:
		header := core.Header{Name: fmt.Append(nil, name), Value: fmt.Append(nil, value)}
		*h = append(*h, header)
		return nil
	}
	return errHeaders
}

func (h headers) MarshalJSON() ([]byte, error) {
	names, values := h.byName()
	out := bytes.NewBufferString("{")
	enc := json.NewEncoder(out)
	enc.SetEscapeHTML(false)
	for i, name := range names {
		if i > 0 {
			out.WriteByte(',')
		}
		if err := enc.Encode(name); err != nil {
			return nil, err
		}
		out.WriteByte(':')
		if err := encodeValues(enc, values[name]); err != nil {
			return nil, err
		}
	}
	out.WriteByte('}')
	return out.Bytes(), nil
}

// byName returns the names in the order of their first use, and the values of each.
func (h headers) byName() (names []string, values map[string][]string) {
	values = map[string][]string{}
	for _, header := range h {
		name := string(header.Name)
		if values[name] == nil {
			names = append(names, name)
		}
		values[name] = append(values[name], string(header.Value))
	}
	return names, values
}

func encodeValues(enc *json.Encoder, values []string) error {
	if len(values) == 1 {
		return enc.Encode(values[0])
	}
	return enc.Encode(values)
}

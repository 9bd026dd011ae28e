package template

import (
	"bytes"
	"errors"
	"regexp"

	"golang.org/x/net/http/httpguts"
)

// An escape is how a value is kept from meaning more than its text.
type escape uint8

const (
	none  escape = iota
	inURL        // or in a form
	asSegment
	inJSONString
	inXML
	// These places have no escapes, so only some values may go there.
	inHeader
	asJSONValue
	inMultipart
)

const hexDigits = "0123456789ABCDEF"

func (e escape) append(dst, value []byte) []byte {
	switch e {
	case inURL, asSegment:
		return appendPercentEncoded(dst, value)
	case inJSONString:
		return appendJSONString(dst, value)
	case inXML:
		return appendXML(dst, value)
	default:
		return append(dst, value...)
	}
}

func isUnreserved(c byte) bool {
	isLetter := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
	isDigit := '0' <= c && c <= '9'
	return isLetter || isDigit || c == '-' || c == '.' || c == '_' || c == '~'
}

func appendPercentEncoded(dst, value []byte) []byte {
	for _, c := range value {
		if isUnreserved(c) {
			dst = append(dst, c)
		} else {
			dst = append(dst, '%', hexDigits[c>>4], hexDigits[c&0xf])
		}
	}
	return dst
}

func appendJSONString(dst, value []byte) []byte {
	for _, c := range value {
		switch {
		case c == '"' || c == '\\':
			dst = append(dst, '\\', c)
		case c < ' ':
			dst = append(dst, '\\', 'u', '0', '0', hexDigits[c>>4], hexDigits[c&0xf])
		default:
			dst = append(dst, c)
		}
	}
	return dst
}

func appendXML(dst, value []byte) []byte {
	for _, c := range value {
		switch c {
		case '<', '>', '&', '"', '\'', '\t', '\r', '\n':
			dst = append(dst, '&', '#', 'x', hexDigits[c>>4], hexDigits[c&0xf], ';')
		default:
			dst = append(dst, c)
		}
	}
	return dst
}

var jsonScalar = regexp.MustCompile(`^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null)$`)

// check returns an error, to follow the words "the cell", if escaping cannot make a value safe.
func (e escape) check(value []byte, boundary string) error {
	switch {
	case e == asSegment && (string(value) == "." || string(value) == ".."):
		return errors.New("is only dots, which as a segment of the path would lead to another")
	case e == inHeader && !httpguts.ValidHeaderFieldValue(string(value)):
		return errors.New("has a line break or another control character, and goes into a header")
	case e == asJSONValue && !jsonScalar.Match(value):
		return errors.New("is no number, true, false or null; put quotation marks around its placeholder")
	case e == inMultipart && boundary != "" && bytes.Contains(value, []byte("--"+boundary)):
		return errors.New("holds the boundary of the multipart body")
	}
	return nil
}

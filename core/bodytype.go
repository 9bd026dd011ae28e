package core

import (
	"bytes"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// A bodyType says whether a server takes parameters from a body.
type bodyType uint8

const (
	opaqueBody    bodyType = iota // none does
	formBody                      // all do, and they find the same ones
	multipartBody                 // all do, but no scheme signs them
	doubtfulBody                  // some do and some do not
)

const formMediaType = "application/x-www-form-urlencoded"

var mediaTypeChars = ascii.AlphanumericAnd(tokenMarks + "/")

// classifyBody reads a content type with the servers in mind. net/http trims
// Unicode spaces from the media type and folds its case by the rules of
// Unicode, and it ignores a form whose type repeats a parameter. fasthttp looks
// only at how the type begins.
func classifyBody(contentType field) bodyType {
	if contentType.count > 1 {
		return doubtfulBody
	}
	if string(contentType.value) == formMediaType {
		return formBody
	}
	mediaType, parameters, _ := bytes.Cut(contentType.value, []byte(";"))
	mediaType = ascii.Trim(mediaType)
	switch {
	case ascii.EqualFold(mediaType, formMediaType) && bytes.Count(parameters, []byte("=")) <= 1:
		return formBody
	case ascii.HasPrefixFold(mediaType, formMediaType), !mediaTypeChars.HasAll(mediaType):
		return doubtfulBody
	case ascii.HasPrefixFold(mediaType, "multipart/"):
		return multipartBody
	}
	return opaqueBody
}

// readsForm reports whether net/http parses the body of a request with this
// method. A view that leaves the method out is given the benefit of the doubt.
func readsForm(method []byte) bool {
	switch string(method) {
	case "POST", "PUT", "PATCH", "":
		return true
	}
	return false
}

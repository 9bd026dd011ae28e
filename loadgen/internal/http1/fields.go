package http1

import "net/http"

// fields gathers the header lines of an answer, so that all can be cut from one string.
type fields struct {
	text []byte
	ends []fieldEnds
}

type fieldEnds struct{ name, value int }

func (f *fields) add(name, value []byte) {
	f.text = append(f.text, name...)
	nameEnd := len(f.text)
	f.text = append(f.text, value...)
	f.ends = append(f.ends, fieldEnds{name: nameEnd, value: len(f.text)})
}

// take returns the lines in memory of their own, and starts afresh.
func (f *fields) take() http.Header {
	text := string(f.text)
	values := make([]string, len(f.ends))
	header := make(http.Header, len(f.ends))
	start := 0
	for i, end := range f.ends {
		name := http.CanonicalHeaderKey(text[start:end.name])
		values[i] = text[end.name:end.value]
		if earlier := header[name]; earlier != nil {
			header[name] = append(earlier, values[i])
		} else {
			header[name] = values[i : i+1 : i+1]
		}
		start = end.value
	}
	f.text = f.text[:0]
	f.ends = f.ends[:0]
	return header
}

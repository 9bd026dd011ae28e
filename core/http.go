package core

import "net/http"

// FromHTTP returns a view of an incoming or outgoing request. It reads the body
// and puts it back for the next reader. A body past the limit is an error that
// wraps [Oversized], and is not read beyond the limit. A body that has already
// been read is one that wraps [MalformedRequest].
func FromHTTP(r *http.Request, limits Limits) (*Request, error) {
	body, err := peekBody(r, limits.OrDefault().Body)
	if err != nil {
		return nil, err
	}
	j := getJob()
	defer jobs.Put(j)
	defer j.view.forget()
	j.view.fill(r, body)
	j.view.sortHeaders()
	j.view.addFraming(r)
	return j.view.detached(), nil
}

// VerifyHTTP is [FromHTTP] and [Verifier.Verify] in one, and faster: it reads the
// request line and the headers in place. The error is that of FromHTTP, and comes
// with a Verdict that is not valid.
func (v *Verifier) VerifyHTTP(r *http.Request) (verdict Verdict, err error) {
	body, err := peekBody(r, v.Limits.OrDefault().Body)
	if err != nil {
		return verdict, err
	}
	j := getJob()
	j.view.fill(r, body)
	if j.view.orderMatters() {
		j.view.sortHeaders()
	}
	j.view.addFraming(r)
	v.verify(j, &j.view.Request, &verdict)
	j.view.forget()
	putJob(j)
	return verdict, nil
}

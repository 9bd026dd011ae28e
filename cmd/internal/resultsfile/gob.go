package resultsfile

import (
	"bytes"
	"encoding/binary"
	"io"
	"math/bits"
	"net/http"
	"sync"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

// A gobEncoder writes what vegeta.NewEncoder writes, but without reflection and
// without allocating. Package encoding/gob describes the format.
type gobEncoder struct {
	out        io.Writer
	hasStarted bool
	message    []byte
	lastField  int
	scratch    []byte
}

// gobStart has vegeta's encoder describe a result's type, and returns that with the
// number that it gives to the type.
var gobStart = sync.OnceValues(func() (description, typeID []byte) {
	var stream bytes.Buffer
	encode := vegeta.NewEncoder(&stream)
	_ = encode(new(vegeta.Result)) // a buffer takes it all
	first := stream.Len()
	_ = encode(new(vegeta.Result))
	empty := stream.Bytes()[first:] // a byte of length, the type, and a zero for the end
	return stream.Bytes()[:first-len(empty)], empty[1 : len(empty)-1]
})

// The numbers of the fields of a vegeta.Result.
const (
	fieldAttack = iota
	fieldSeq
	fieldCode
	fieldTimestamp
	fieldLatency
	fieldBytesOut
	fieldBytesIn
	fieldError
	fieldBody
	fieldMethod
	fieldURL
	fieldHeaders
)

func (e *gobEncoder) encode(r *vegeta.Result) error {
	description, typeID := gobStart()
	e.message = append(e.message[:0], typeID...)
	if err := e.addFields(r); err != nil {
		return err
	}
	e.scratch = e.scratch[:0]
	if !e.hasStarted {
		e.scratch = append(e.scratch, description...)
		e.hasStarted = true
	}
	e.scratch = appendUint(e.scratch, uint64(len(e.message)))
	if _, err := e.out.Write(e.scratch); err != nil {
		return err
	}
	_, err := e.out.Write(e.message)
	return err
}

func (e *gobEncoder) addFields(r *vegeta.Result) (err error) {
	e.scratch = e.scratch[:0]
	if !r.Timestamp.IsZero() {
		e.scratch, err = r.Timestamp.AppendBinary(e.scratch)
	}
	e.lastField = -1
	addText(e, fieldAttack, r.Attack)
	e.addUint(fieldSeq, r.Seq)
	e.addUint(fieldCode, uint64(r.Code))
	addText(e, fieldTimestamp, e.scratch)
	e.addUint(fieldLatency, withSignLast(int64(r.Latency)))
	e.addUint(fieldBytesOut, r.BytesOut)
	e.addUint(fieldBytesIn, r.BytesIn)
	addText(e, fieldError, r.Error)
	addText(e, fieldBody, r.Body)
	addText(e, fieldMethod, r.Method)
	addText(e, fieldURL, r.URL)
	e.addHeader(fieldHeaders, r.Headers)
	e.message = append(e.message, 0)
	return err
}

// startField names a field by its distance from the last. One that is zero is left out.
func (e *gobEncoder) startField(field int) {
	e.message = append(e.message, byte(field-e.lastField))
	e.lastField = field
}

func (e *gobEncoder) addUint(field int, n uint64) {
	if n != 0 {
		e.startField(field)
		e.message = appendUint(e.message, n)
	}
}

func addText[Text string | []byte](e *gobEncoder, field int, text Text) {
	if len(text) > 0 {
		e.startField(field)
		e.message = appendText(e.message, text)
	}
}

func (e *gobEncoder) addHeader(field int, header http.Header) {
	if header == nil {
		return
	}
	e.startField(field)
	message := appendUint(e.message, uint64(len(header)))
	for name, values := range header {
		message = appendText(message, name)
		message = appendUint(message, uint64(len(values)))
		for _, value := range values {
			message = appendText(message, value)
		}
	}
	e.message = message
}

func appendText[Text string | []byte](dst []byte, text Text) []byte {
	dst = appendUint(dst, uint64(len(text)))
	return append(dst, text...)
}

// appendUint writes a small number as a byte, and any other as its bytes after their negated count.
func appendUint(dst []byte, n uint64) []byte {
	if n < 0x80 {
		return append(dst, byte(n))
	}
	zeros := bits.LeadingZeros64(n) / 8
	dst = append(dst, byte(zeros-8))
	dst = binary.BigEndian.AppendUint64(dst, n<<(8*zeros))
	return dst[:len(dst)-zeros]
}

func withSignLast(n int64) uint64 { return uint64(n<<1 ^ n>>63) }

package record

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"strings"
	"testing"
)

const vendorExample = `{"name":"v","scheme":"mashery","key":"2fvmer3qbk7f3jnqneg58bu2","secret":"qvxkmw57pec7",` +
	`"now":1200603038,"method":"GET","uri":"/"}`

func TestAnswersComeWithoutWaitingForMoreInput(t *testing.T) {
	in, feed := io.Pipe()
	answers, out := io.Pipe()
	go func() { out.CloseWithError(new(Processor).Sign(out, in, "pipe")) }()
	defer feed.Close()
	r := bufio.NewReader(answers)
	for range 3 {
		_, _ = io.WriteString(feed, vendorExample+"\n")
		line, err := r.ReadString('\n')
		if err != nil || !strings.Contains(line, "sig=65a08176826fa4621116997e1dd775fa") {
			t.Fatalf("got %q, %v", line, err)
		}
	}
}

func TestRepeatedHeadersSurvive(t *testing.T) {
	var h headers
	if err := json.Unmarshal([]byte(`{"a":"1","b":2,"a":["3","4"],"c":[]}`), &h); err != nil {
		t.Fatal(err)
	}
	if got, err := json.Marshal(h); string(got) != `{"a":["1","3","4"],"b":"2"}` {
		t.Errorf("got %s, %v", got, err)
	}
}

func FuzzRecords(f *testing.F) {
	f.Add(vendorExample + "\n{\n \"headers\": {\"a\": [\"b\", {}]}\n}\n[]")
	f.Fuzz(func(t *testing.T, text string) {
		var out bytes.Buffer
		p := Processor{OnBad: func(error) {}}
		err := p.Verify(&out, strings.NewReader(text), "f")
		if err != nil || strings.Count(out.String(), "\n") != p.Records {
			t.Errorf("%d records gave %q, %v", p.Records, out.Bytes(), err)
		}
	})
}

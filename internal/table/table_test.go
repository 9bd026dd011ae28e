package table

import "testing"

func TestText(t *testing.T) {
	table := New("name", "time", "note")
	table.Add("a\x1b[2J", "5 µs", "fine")
	table.Add("b", "10.0 ms")
	const want = "name      time  note\na\ufffd[2J     5 µs  fine\nb      10.0 ms\n"
	if got := table.Text(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestFigures(t *testing.T) {
	for _, c := range [][2]string{
		{Figure(0.012345), "0.0123"}, {Figure(99.96), "100"},
		{Figure(999.7), "1,000"}, {Figure(-123456.7), "-123,457"},
		{Seconds(0.0009996), "1.00 ms"}, {Seconds(42e-9), "42.0 ns"}, {Millis(1500), "1.50 s"},
		{Share(1), "100%"}, {Share(0.999999), "99.99%"}, {Share(1e-9), "0.01%"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestCellsStayText(t *testing.T) {
	table := New("name", "n")
	table.Add("=cmd|'/c'!A1", "-1.5")
	table.Add("<b>[x](http://e.com) @me\n")
	const wantCSV = "name,n\n'=cmd|'/c'!A1,-1.5\n<b>[x](http://e.com) @me\ufffd,\n"
	if got := table.CSV(); got != wantCSV {
		t.Errorf("got %q", got)
	}
	want := "| name | n |\n| --- | --: |\n| =cmd\\|'/c'\\!A1 | -1.5 |\n" +
		"| &#60;b&#62;\\[x\\](http:&#8203;//e.com) &#64;&#8203;me\ufffd |  |\n"
	if got := table.Markdown(); got != want {
		t.Errorf("got %q", got)
	}
}

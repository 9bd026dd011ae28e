package datafile

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func rowsOf(t *Table) (rows [][]string) {
	for row := range t.Rows() {
		var cells []string
		for column := range t.columns {
			cells = append(cells, string(t.Cell(row, column)))
		}
		rows = append(rows, cells)
	}
	return rows
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	encoder := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	utf16, _ := encoder.String("name\tid\r\nZoë\t1\r\n5\" x\t2")
	for _, file := range []string{
		"id,name\n1,Zoë\n2,\"5\"\" x\"\n",
		"\ufeffID;Name;\r\n1;Zoë;\r\n;;\r\n2;5\" x;\r\n\x1a",
		"sep=|\rid|name\r1|Zoë\r\r2|5\" x",
		"Export of \"March,,\n,,\n,id, name \n0,1 , \"Zoë\" \n1,2,5\" x\n",
		"id,name\r\r\n1,Zoë\r\r\n\ufeffid,name\r\r\n2,5\" x\r\r\n",
		utf16,
	} {
		table, err := Read([]byte(file), "f", []string{"id", "name"})
		if err != nil || !reflect.DeepEqual(rowsOf(table), [][]string{{"1", "Zoë"}, {"2", `5" x`}}) {
			t.Errorf("%q: %v", file, err)
		}
	}
	table, err := Read([]byte("Searches\nq\n1,5; or 2\nq\n"), "f", []string{"q"})
	if err != nil || !reflect.DeepEqual(rowsOf(table), [][]string{{"1,5; or 2"}, {"q"}}) {
		t.Errorf("a single column: %v", err)
	}
}

func TestErrorsNameTheCauseAndNoCell(t *testing.T) {
	for file, want := range map[string]string{
		"":                             "it is empty",
		"id,name\n":                    "no row below",
		"Title\nid,nom\n1,hunter2":     "no column name; the header has id, nom",
		"17,hunter2@example.com":       "no header row names the column id",
		"id,name,id\n1,2,3":            "two columns are called id",
		"id,name\n1,a\n2,hunter2,b":    "f:3: the row has 3 cells",
		"id,name\n1,\"a\nb\"\nhunter2": "f:4: the row ends after cell 1",
		"id,name\n1,\"hunter2\n2,b\n":  "f:2: the quotation marks",
		"id,name\n1,\"hunter\"2\n":     "f:2: the quotation marks",
		"id,name\n1,Zo\xeb\n":          "f:2: the text is not UTF-8",
		"PK\x03\x04":                   "save the sheet as CSV",
	} {
		_, err := Read([]byte(file), "f", []string{"id", "name"})
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter") {
			t.Errorf("%q: %v", file, err)
		}
	}
}

func TestWhatEncodingCSVWritesIsReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{",", ";", "|", `"`, "\n", "é", `\`, "a\tb", "a b"}
	cell := func() string {
		text := "x"
		for range random.IntN(4) {
			text = pieces[random.IntN(len(pieces))] + text
		}
		return text
	}
	for range 300 {
		rows := [][]string{{"id", "name"}}
		for range 1 + random.IntN(4) {
			rows = append(rows, []string{cell(), cell()})
		}
		var file bytes.Buffer
		w := csv.NewWriter(&file)
		w.Comma = rune(separators[random.IntN(len(separators))])
		if err := w.WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		table, err := Read(file.Bytes(), "f", rows[0])
		if err != nil || !reflect.DeepEqual(rowsOf(table), rows[1:]) {
			t.Fatalf("%q: %v", file.String(), err)
		}
	}
}

func TestAMillionRowsTakeMemoryInProportion(t *testing.T) {
	file := []byte("id,name\n")
	for i := range 1_000_000 {
		file = fmt.Appendf(file, "%d,user%[1]d\n", i)
	}
	heap := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	before := heap()
	table, err := Read(file, "f", []string{"id", "name"})
	if kept := heap() - before; err != nil || kept > 2*len(file) {
		t.Fatalf("%d bytes for a file of %d: %v", kept, len(file), err)
	}
	last := string(table.Cell(table.Rows()-1, 1))
	if last != "user999999" || !bytes.HasSuffix(file, []byte(last+"\n")) {
		t.Errorf("the last cell is %s", last)
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte("title\nid;name\n1;\"a\"\"b\"\r\n"))
	f.Fuzz(func(t *testing.T, file []byte) {
		table, err := Read(file, "f", []string{"id"})
		if err == nil && len(rowsOf(table)) == 0 {
			t.Error("a table has no row")
		}
	})
}

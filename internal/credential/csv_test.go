package credential

import (
	"slices"
	"strings"
	"testing"
)

func TestSavedFormsGiveTheSameKeys(t *testing.T) {
	want := Set{{ID: "a", Secret: "x,y;z"}, {ID: "007", Secret: " é ", Area: "eu"}}
	for _, text := range []string{
		"key,secret,area\na,\"x,y;z\"\n007,\" é \",eu",
		"\ufeffsep=;\r\nOur secret keys;;\r\n\r\nArea;SECRET; Key \r\n;\"x,y;z\";a\r\n;;\r\neu;\" é \"; 007 \r\n",
		"key\tnote\tsecret\tarea\na\t\tx,y;z\t\t\nkey,secret,area\n007,\" é \",eu\na,\"x,y;z\"\n",
	} {
		if got, err := ReadCSV(strings.NewReader(text), "f"); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestErrorsNameTheLineAndHideSecrets(t *testing.T) {
	for text, want := range map[string]string{
		"a,hunter2":                      "f:1: no header row",
		"key,secret\n":                   "f:1: there is no key",
		"key,secret,key\n":               "f:1: two columns are called key",
		"key,secret\na,hunter2,3":        "f:2: the row has 3 cells",
		"key,secret\na,\"hunter2":        "f:2: the quotation marks",
		"key,secret\n\nhunter2":          "f:3: the secret is empty",
		"key,secret\na,hunter2\na,other": "f:3: this key is already listed",
		"key,secret\na,hunter2\xe9":      "f:2: the text is not UTF-8",
		"key,secret\na,hunter2\u00a0b":   "f:2: a cell holds an invisible",
		"key;secret\n1,23E+15;hunter2":   "f:2: a spreadsheet has rounded",
	} {
		_, err := ReadCSV(strings.NewReader(text), "f")
		if err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzReadCSV(f *testing.F) {
	f.Add("title\nkey;secret;area\n a ;\"b\";\n")
	f.Fuzz(func(t *testing.T, text string) {
		set, _ := ReadCSV(strings.NewReader(text), "f")
		for _, k := range set {
			if k.ID == "" || k.Secret == "" {
				t.Errorf("%q gives the incomplete key %q", text, k)
			}
		}
	})
}

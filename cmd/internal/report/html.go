package report

import (
	"bytes"
	_ "embed"
	"html/template"

	"github.com/sigbench/sigbench/cmd/internal/report/chart"
	"github.com/sigbench/sigbench/internal/table"
)

//go:embed page.html
var pageSource string

type htmlFigure struct {
	Title  string
	SVG    template.HTML
	Legend []chart.Key
}

type htmlBlock struct {
	Heading, Text, Warning string
	Table                  *table.Table
	Figures                []htmlFigure
}

// HTML returns the document as one page that needs no script and no other file.
func (d *Document) HTML() ([]byte, error) {
	page, err := template.New("page").Funcs(template.FuncMap{"text": table.Printable}).Parse(pageSource)
	if err != nil {
		return nil, err
	}
	var blocks []htmlBlock
	for _, b := range d.blocks {
		h := htmlBlock{Table: b.table}
		switch {
		case b.strong:
			h.Heading = b.text
		case b.warning:
			h.Warning = b.text
		default:
			h.Text = b.text
		}
		for _, c := range b.charts {
			svg, err := c.SVG()
			if err != nil {
				return nil, err
			}
			h.Figures = append(h.Figures, htmlFigure{c.Title, template.HTML(svg), c.Legend()}) // the library escapes its text
		}
		blocks = append(blocks, h)
	}
	var out bytes.Buffer
	err = page.Execute(&out, struct {
		Title  string
		Blocks []htmlBlock
	}{d.title, blocks})
	return out.Bytes(), err
}

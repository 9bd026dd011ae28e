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

// An htmlPage is what the template page.html is filled from.
type htmlPage struct {
	Title  string
	Blocks []htmlBlock
}

// An htmlBlock has one of its fields set, but that a Table may have a Fold.
type htmlBlock struct {
	Heading, Lead, Text, Warning string
	Table                        *table.Table
	Fold                         string
	Figures                      []htmlFigure
}

type htmlFigure struct {
	Title  string
	SVG    template.HTML
	Legend []chart.Key
}

// HTML returns the document as one page that needs no script and no other file.
func (d *Document) HTML() ([]byte, error) {
	functions := template.FuncMap{"text": table.Printable}
	layout, err := template.New("page").Funcs(functions).Parse(pageSource)
	if err != nil {
		return nil, err
	}
	page := htmlPage{Title: d.title}
	for _, b := range d.blocks {
		h, err := b.html()
		if err != nil {
			return nil, err
		}
		page.Blocks = append(page.Blocks, h)
	}
	var out bytes.Buffer
	err = layout.Execute(&out, page)
	return out.Bytes(), err
}

func (b block) html() (htmlBlock, error) {
	switch b.kind {
	case headingBlock:
		return htmlBlock{Heading: b.text}, nil
	case leadBlock:
		return htmlBlock{Lead: b.text}, nil
	case warningBlock:
		return htmlBlock{Warning: b.text}, nil
	case tableBlock:
		return htmlBlock{Table: b.table, Fold: b.text}, nil
	case chartsBlock:
		figures, err := htmlFigures(b.charts)
		return htmlBlock{Figures: figures}, err
	default:
		return htmlBlock{Text: b.text}, nil
	}
}

func htmlFigures(charts []chart.Chart) ([]htmlFigure, error) {
	var figures []htmlFigure
	for _, c := range charts {
		svg, err := c.SVG()
		if err != nil {
			return nil, err
		}
		figures = append(figures, htmlFigure{
			Title:  c.Title,
			SVG:    template.HTML(svg), // gonum/plot has escaped the text in it
			Legend: c.Legend(),
		})
	}
	return figures, nil
}

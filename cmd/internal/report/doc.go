// Package report turns measurements into something to read. It takes no
// measurement and gives no verdict.
//
// Most functions return a [Document]: headings, paragraphs, warnings, tables and
// charts, in order and without a format. What to say is thus written once, and
// [Document.Text], [Document.Markdown] and [Document.HTML] decide how it looks.
// They also do the escaping, so a user's text goes into a Document as it is. The
// functions that return a string for a terminal have to pass such text through
// [table.Printable] themselves.
//
// There is a file for each kind of result. [Page] puts several kinds on one HTML
// page, whose sections are in the files page*.go.
package report

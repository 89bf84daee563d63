package display

// A Table has rows as long as its header. Name is fit for a file's name.
type Table struct {
	Name, Title string
	Header      []string
	Rows        [][]string
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// Lines returns the header and then the rows.
func (t Table) Lines() [][]string { return append([][]string{t.Header}, t.Rows...) }

package instance

import (
	"reflect"
	"strings"
	"testing"
)

// Each row of the table is whole, names nothing that another row names, and reads back what it writes, both by its
// extension and by the content alone.
func TestEveryFormatHasAllItsParts(t *testing.T) {
	for _, c := range codecs {
		row := reflect.ValueOf(*c)
		for i := range row.NumField() {
			if field := row.Field(i); field.Kind() != reflect.Bool && field.IsZero() {
				t.Fatalf("%q has no %s", c.format, row.Type().Field(i).Name)
			}
		}
		want := unitGraph("a b", corner.Batches[0].Edges, corner.Batches[1].Edges)
		var text strings.Builder
		if err := Write(&text, want, c.format); err != nil || !c.recognises(text.String()) {
			t.Errorf("%s does not recognise what it writes: %q, %v", c.format, &text, err)
		}
		if c.numbered {
			want = corner
		}
		for _, name := range append([]string{"-"}, c.extensions...) {
			if name != "-" && codecByExtension("f"+name) != c || c.format.codec() != c {
				t.Errorf("%s or %s belongs to another row", c.format, name)
			}
			got, err := Read(strings.NewReader(text.String()), name, ReadOptions{})
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s as %s: got %v, %v", c.format, name, got, err)
			}
		}
	}
}

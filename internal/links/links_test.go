package links

import (
	"strings"
	"testing"
)

func TestEveryRowIsWhole(t *testing.T) {
	codes := map[byte]bool{0: true}
	for i, kind := range Kinds {
		if kind.Name == "" || kind.Name == None || Of(kind.Name) != &Kinds[i] || codes[kind.Code] {
			t.Errorf("row %d needs a Name and a Code of its own", i)
		}
		codes[kind.Code] = true
		if strings.Count(kind.Words, "%") != 1 || !strings.Contains(kind.Words, "%s") {
			t.Errorf("%s: Words must name the class once", kind.Name)
		}
		for _, name := range []string{kind.Forward, kind.Backward} {
			if name != None && Of(name) == nil {
				t.Errorf("%s: Forward and Backward must be among %s", kind.Name, Names())
			}
		}
		if kind.Span == nil {
			t.Fatalf("%s has no Span", kind.Name)
		}
		for size := 1; size <= 9; size++ {
			for own := range size {
				if from, to := kind.Span(own, size); from < 0 || from >= to || to > size {
					t.Errorf("%s: member %d of %d reaches [%d,%d)", kind.Name, own, size, from, to)
				}
			}
		}
	}
}

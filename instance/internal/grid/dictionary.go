package grid

import (
	"errors"
	"fmt"
	"iter"
	"regexp"
	"strings"
)

// NetworkX ends each line with the edge's attributes as a Python dictionary. Its keys serve as headings.

// maxKeys limits the attributes that become columns, and so the work for a line.
const maxKeys = 64

var (
	endsInDictionary = regexp.MustCompile(`^[^{]+[ \t,;|]\{\s*(['"].*)?\}\s*$`)
	// numpyScalar is how NumPy 2 prints a number.
	numpyScalar = regexp.MustCompile(`^(?:np|numpy)\.\w+\((.*)\)$`)
)

// attributes yields the keys and values of a dictionary, which is given without its opening brace.
func attributes(text string) iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		var key string
		var quote byte
		start, depth := 0, 0
		for i := 0; i < len(text); i++ {
			switch c := text[i]; {
			case quote != 0 && c == '\\':
				i++
			case quote != 0:
				if c == quote {
					quote = 0
				}
			case c == '\'' || c == '"':
				quote = c
			case c == '(' || c == '[' || c == '{':
				depth++
			case depth > 0 && (c == ')' || c == ']' || c == '}'):
				depth--
			case depth == 0 && c == ':':
				key, start = pythonValue(text[start:i]), i+1
			case depth == 0 && (c == ',' || c == '}'):
				if key != "" && !yield(key, pythonValue(text[start:i])) {
					return
				}
				key, start = "", i+1
			}
		}
	}
}

func pythonValue(text string) string {
	if text = strings.TrimSpace(text); strings.HasSuffix(text, ")") {
		text = numpyScalar.ReplaceAllString(text, "$1")
	}
	return Clean(strings.Trim(text, `'"`))
}

// FindKeys makes a column of each key in the lines in hand, if the first of them ends in a dictionary. It returns
// the headings of all columns, or nil if there is no dictionary.
func (r *Reader) FindKeys(first []Line) []string {
	if len(first) == 0 || !endsInDictionary.MatchString(first[0].Text) {
		return nil
	}
	headings := []string{"", ""}
	r.Keys = map[string]int{}
	_, lines := FirstLines(r.Text, len(r.Text))
	for _, line := range lines {
		_, dictionary, _ := strings.Cut(line.Text, "{")
		for key := range attributes(dictionary) {
			if r.Keys[key] == 0 && len(r.Keys) < maxKeys {
				r.Keys[key], headings = len(headings), append(headings, key)
			}
		}
	}
	return headings
}

func (r *Reader) splitWithDictionary(line string) (err error) {
	ends, dictionary, found := strings.Cut(line, "{")
	r.cells, err = AppendCells(r.cells[:0], ends, r.Separator)
	switch r.cells = r.cells.Trim(); {
	case err != nil || len(r.cells) == 0 && !found:
		return err
	case !strings.HasSuffix(strings.TrimSpace(dictionary), "}"):
		return errors.New("the line does not end in a dictionary as the first does; is the file cut off?")
	case len(r.cells) != 2:
		return fmt.Errorf("%s are not two names; if names hold spaces, write the file with a tab as its delimiter",
			r.cells)
	}
	r.cells = append(r.cells, make([]string, len(r.Keys))...)
	for key, value := range attributes(dictionary) {
		if column, known := r.Keys[key]; known {
			r.cells[column] = value
		}
	}
	return nil
}

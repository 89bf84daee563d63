// Package jsonscan reads JSON a token at a time, and counts its lines. The Decoder of encoding/json would hide
// repeated keys or else allocate for every token, and it cannot name the line of a fault.
//
// Each method that reads a value starts at the value's first token and stops at its last.
package jsonscan

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/stochmatch/stochmatch/instance/internal/limit"
	"github.com/stochmatch/stochmatch/instance/internal/number"
	"github.com/stochmatch/stochmatch/internal/textdecode"
)

// ErrCutOff is the error for a file that ends within a value.
var ErrCutOff = errors.New("the file ends too early; is it cut off?")

// A Scanner stands at one token of a text.
type Scanner struct {
	// Line is the line of the token, from 1.
	Line   int
	tokens *bufio.Scanner
	// token is empty at the end of the text, and after a fault in it.
	token []byte
	// depth counts the open brackets.
	depth int
}

// New returns a Scanner at the first token of the source.
func New(source io.Reader) *Scanner {
	s := &Scanner{Line: 1, tokens: bufio.NewScanner(source)}
	s.tokens.Buffer(nil, limit.Line)
	s.tokens.Split(s.split)
	s.advance()
	return s
}

// endsWord marks white space, punctuation and the quote. A word is a number, or anything else without quotes.
var endsWord = [256]bool{
	' ': true, '\t': true, '\r': true, '\n': true,
	'"': true, '{': true, '[': true, '}': true, ']': true, ',': true, ':': true,
}

// split is the bufio.SplitFunc that finds the next token. A string keeps its quotes.
func (s *Scanner) split(data []byte, atEOF bool) (int, []byte, error) {
	for start, c := range data {
		end, whole := start+1, true
		switch c {
		case '\n':
			s.Line++
			continue
		case ' ', '\t', '\r':
			continue
		case '{', '[':
			s.depth++
		case '}', ']':
			s.depth--
		case ',', ':':
		case '"':
			for ; end < len(data) && data[end] != '"'; end++ {
				if data[end] == '\\' {
					end++
				} else if data[end] < ' ' {
					return 0, nil, errors.New("a string holds a line break or control character; is a quote missing?")
				}
			}
			end, whole = end+1, end < len(data)
		default:
			for end < len(data) && !endsWord[data[end]] {
				end++
			}
			whole = end < len(data) || atEOF && s.depth <= 0
		}
		if whole {
			return end, data[start:end], nil
		} else if atEOF {
			return 0, nil, ErrCutOff
		}
		return start, nil, nil
	}
	return len(data), nil, nil
}

func (s *Scanner) advance() {
	if s.token = nil; s.tokens.Scan() {
		s.token = s.tokens.Bytes()
	}
}

func (s *Scanner) at(first byte) bool { return len(s.token) > 0 && s.token[0] == first }

// unexpected returns the error for a token that is not the wanted one.
func (s *Scanner) unexpected(wanted string) error {
	switch {
	case errors.Is(s.tokens.Err(), bufio.ErrTooLong):
		return fmt.Errorf("a value is %w", limit.ErrLine)
	case s.token == nil:
		return cmp.Or(s.tokens.Err(), ErrCutOff)
	case s.at('"'):
		return fmt.Errorf("expected %s, found the string %.40q", wanted, s.token[1:len(s.token)-1])
	}
	return fmt.Errorf("expected %s, found %.40q", wanted, s.token)
}

// End refuses any text after the value that was read last.
func (s *Scanner) End() error {
	if s.advance(); s.token == nil && s.tokens.Err() == nil {
		return nil
	}
	return s.unexpected("nothing after the instance")
}

// Text reads a string. The result lasts until the next token is read.
func (s *Scanner) Text() ([]byte, error) {
	if !s.at('"') {
		return nil, s.unexpected("a name in double quotes")
	}
	if bytes.IndexByte(s.token, '\\') < 0 && utf8.Valid(s.token) {
		return s.token[1 : len(s.token)-1], nil
	}
	var decoded string
	err := json.Unmarshal([]byte(textdecode.String(string(s.token))), &decoded)
	return []byte(decoded), err
}

// Number reads a finite number.
func (s *Scanner) Number() (float64, error) {
	if s.token == nil || endsWord[s.token[0]] {
		return 0, s.unexpected("a number")
	}
	if x, ok := number.ParseDecimal(string(s.token)); ok {
		return x, nil
	}
	return 0, number.Invalid(string(s.token))
}

// list calls item for each of the items between a pair of brackets.
func (s *Scanner) list(kind, brackets string, item func() error) error {
	if !s.at(brackets[0]) {
		return s.unexpected(kind + " in " + brackets[:1] + " " + brackets[1:])
	}
	if s.advance(); s.at(brackets[1]) {
		return nil
	}
	for ; ; s.advance() {
		if err := item(); err != nil {
			return err
		}
		if s.advance(); s.at(brackets[1]) {
			return nil
		} else if !s.at(',') {
			return s.unexpected("a comma or " + brackets[1:])
		}
	}
}

// Array reads a list, and calls item to read each value.
func (s *Scanner) Array(item func() error) error { return s.list("a list", "[]", item) }

// Object reads an object, and calls member to read each value. The key lasts for that call.
func (s *Scanner) Object(member func(key []byte) error) error {
	var key []byte
	return s.list("an object", "{}", func() error {
		text, err := s.Text()
		if err != nil {
			return err
		}
		key = append(key[:0], text...)
		if s.advance(); !s.at(':') {
			return s.unexpected("a colon")
		}
		s.advance()
		return member(key)
	})
}

// Fields is Object for keys that are among the names, and come at most once. The first few names are required.
func (s *Scanner) Fields(names []string, required int, field func(name string) error) error {
	var seen uint64
	err := s.Object(func(key []byte) error {
		i := slices.Index(names, string(key))
		if i < 0 {
			return fmt.Errorf("unknown field %.40q; the fields are %s", string(key), strings.Join(names, ", "))
		} else if seen>>i&1 == 1 {
			return fmt.Errorf("the field %q is repeated", names[i])
		}
		seen |= 1 << i
		return field(names[i])
	})
	for i, name := range names[:required] {
		if err == nil && seen>>i&1 == 0 {
			return fmt.Errorf("the field %q is missing", name)
		}
	}
	return err
}

// SkipTo advances to the value of a field of the outermost object, and reports whether there is one.
func (s *Scanner) SkipTo(name string) bool {
	for found := false; s.token != nil; s.advance() {
		if found && s.at(':') {
			s.advance()
			return true
		}
		found = s.depth == 1 && string(s.token) == `"`+name+`"`
	}
	return false
}

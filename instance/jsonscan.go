package instance

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/stochmatch/stochmatch/internal/textdecode"
)

// A token is a punctuation mark as itself, or one of these.
type token byte

const (
	stringToken token = '"'
	// wordToken is a number, or anything else without quotes.
	wordToken token = 'w'
	endToken  token = 0
)

var errCutOff = errors.New("the file ends too early; is it cut off?")

// A scanner splits JSON into tokens. encoding/json's Decoder would hide
// repeated keys or allocate for every token, and does not count lines.
type scanner struct {
	source *bufio.Reader
	// token is the current token, and text its content until the next advance.
	token token
	text  []byte
	// line is that of the current token, and depth counts the open brackets.
	line, depth int
}

func (s *scanner) advance() error {
	s.text = s.text[:0]
	for {
		c, err := s.source.ReadByte()
		if err != nil {
			s.token = endToken
			return exceptEOF(err)
		}
		switch c {
		case '\n':
			s.line++
			continue
		case ' ', '\t', '\r':
			continue
		case '"':
			return s.scanString()
		case '{', '[':
			s.depth++
		case '}', ']':
			s.depth--
		case ',', ':':
		default:
			return s.scanWord(c)
		}
		s.token, s.text = token(c), append(s.text, c)
		return nil
	}
}

func exceptEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func cutOffAtEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return errCutOff
	}
	return err
}

func (s *scanner) scanWord(c byte) (err error) {
	s.token = wordToken
	for {
		if s.text = append(s.text, c); len(s.text) > maxLine {
			return fmt.Errorf("a value is %w", errLongLine)
		}
		if c, err = s.source.ReadByte(); err != nil {
			if s.depth > 0 {
				return cutOffAtEOF(err)
			}
			return exceptEOF(err)
		}
		switch c {
		case ' ', '\t', '\r', '\n', '"', '{', '[', '}', ']', ',', ':':
			return s.source.UnreadByte()
		}
	}
}

func (s *scanner) scanString() error {
	s.token = stringToken
	plain, escaped := true, false
	for {
		c, err := s.source.ReadByte()
		switch {
		case err != nil:
			return cutOffAtEOF(err)
		case len(s.text) > maxLine:
			return fmt.Errorf("a string is %w", errLongLine)
		case c < ' ':
			return errors.New("a string holds a line break or control character; is a quote missing?")
		case c == '"' && !escaped && plain:
			return nil
		case c == '"' && !escaped:
			return s.decodeString()
		}
		escaped = c == '\\' && !escaped
		plain = plain && !escaped && c < utf8.RuneSelf
		s.text = append(s.text, c)
	}
}

func (s *scanner) decodeString() error {
	var decoded string
	if err := json.Unmarshal([]byte(`"`+textdecode.String(string(s.text))+`"`), &decoded); err != nil {
		return err
	}
	s.text = append(s.text[:0], decoded...)
	return nil
}

// expect fails unless the current token is the wanted one.
func (s *scanner) expect(wanted token, description string) error {
	switch s.token {
	case wanted:
		return nil
	case endToken:
		return errCutOff
	case stringToken:
		return fmt.Errorf("expected %s, found the string %.40q", description, string(s.text))
	}
	return fmt.Errorf("expected %s, found %.40q", description, string(s.text))
}

// list calls item at the first token of each item up to the closing bracket.
// Like every reader of a value, item stops at the value's last token.
func (s *scanner) list(closing token, separators string, item func() error) error {
	if err := s.advance(); err != nil || s.token == closing {
		return err
	}
	for {
		if err := item(); err != nil {
			return err
		}
		if err := s.advance(); err != nil || s.token == closing {
			return err
		}
		if err := s.expect(',', separators); err != nil {
			return err
		}
		if err := s.advance(); err != nil {
			return err
		}
	}
}

func (s *scanner) array(item func() error) error {
	if err := s.expect('[', "a list in [ ]"); err != nil {
		return err
	}
	return s.list(']', "a comma or ]", item)
}

// object calls member at the first token of each value. The key lasts for that call.
func (s *scanner) object(member func(key []byte) error) error {
	if err := s.expect('{', "an object in { }"); err != nil {
		return err
	}
	var key []byte
	return s.list('}', "a comma or }", func() error {
		if err := s.expect(stringToken, "a name in double quotes"); err != nil {
			return err
		}
		key = append(key[:0], s.text...)
		if err := s.advance(); err != nil {
			return err
		}
		if err := s.expect(':', "a colon"); err != nil {
			return err
		}
		if err := s.advance(); err != nil {
			return err
		}
		return member(key)
	})
}

func (s *scanner) number() (float64, error) {
	if err := s.expect(wordToken, "a number"); err != nil {
		return 0, err
	}
	x, ok := parseDecimal(string(s.text))
	if !ok {
		return 0, errNotNumber(string(s.text))
	}
	return x, nil
}

// skipToField advances to the value of a field of the outermost object, and
// reports whether there is one.
func (s *scanner) skipToField(name string) bool {
	for afterName := false; s.advance() == nil && s.token != endToken; {
		if afterName && s.token == ':' {
			return s.advance() == nil
		}
		afterName = s.depth == 1 && s.token == stringToken && string(s.text) == name
	}
	return false
}

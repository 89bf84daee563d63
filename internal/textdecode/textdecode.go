// Package textdecode turns text, as editors and spreadsheets save it, into
// UTF-8 with line feeds.
package textdecode

import (
	"bufio"
	"bytes"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// NewReader decodes UTF-16 and UTF-32, drops byte-order marks at the start,
// and turns CRLF and CR into LF. Other bytes pass unchanged: see String.
func NewReader(r io.Reader) io.Reader {
	// A failed Peek forgets its error; lastingError gives it to the next Read too.
	text := bufio.NewReader(&lastingError{source: r})
	head, _ := text.Peek(4)
	if wide := wideEncoding(string(head)); wide != nil {
		text = bufio.NewReader(transform.NewReader(text, wide.NewDecoder()))
	}
	const mark = "\uFEFF"
	for {
		if head, _ = text.Peek(len(mark)); string(head) != mark {
			return &lineFeeds{source: text}
		}
		_, _ = text.Discard(len(mark))
	}
}

// wideEncoding knows an encoding by its mark, or by the zero bytes of a first
// character in ASCII. It returns nil for the encodings that extend ASCII.
func wideEncoding(head string) encoding.Encoding {
	switch {
	case len(head) < 2:
		return nil
	case head == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case head[:2] == "\xff\xfe", head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[:2] == "\xfe\xff", head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// String returns s if it is UTF-8, and otherwise reads it as Windows-1252.
// Under another code page the letters come out wrong, but strings that are not
// UTF-8 stay distinct from each other.
func String(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	var decoded strings.Builder
	for _, b := range []byte(s) {
		letter := charmap.Windows1252.DecodeByte(b)
		if letter == utf8.RuneError {
			letter = rune(b)
		}
		decoded.WriteRune(letter)
	}
	return decoded.String()
}

// lastingError repeats the first error of its source.
type lastingError struct {
	source io.Reader
	err    error
}

func (l *lastingError) Read(p []byte) (n int, err error) {
	if l.err == nil {
		n, l.err = l.source.Read(p)
	}
	return n, l.err
}

type lineFeeds struct {
	source  io.Reader
	afterCR bool
}

func (l *lineFeeds) Read(p []byte) (int, error) {
	n, err := l.source.Read(p)
	if !l.afterCR && bytes.IndexByte(p[:n], '\r') < 0 {
		return n, err
	}
	kept := 0
	for _, b := range p[:n] {
		endsCRLF := l.afterCR && b == '\n'
		if l.afterCR = b == '\r'; l.afterCR {
			b = '\n'
		}
		if !endsCRLF {
			p[kept] = b
			kept++
		}
	}
	return kept, err
}

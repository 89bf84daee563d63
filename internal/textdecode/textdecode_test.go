package textdecode

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestNewReader(t *testing.T) {
	for _, raw := range []string{
		"a\né", "a\r\né", "a\ré", "\uFEFFa\né", "\uFEFF\uFEFFa\né",
		"\xff\xfea\x00\r\x00\n\x00\xe9\x00", "a\x00\n\x00\xe9\x00",
		"\xfe\xff\x00a\x00\n\x00\xe9", "\x00a\x00\n\x00\xe9",
		"\xff\xfe\x00\x00a\x00\x00\x00\n\x00\x00\x00\xe9\x00\x00\x00",
		"\x00\x00\xfe\xff\x00\x00\x00a\x00\x00\x00\n\x00\x00\x00\xe9",
	} {
		// Single bytes split CRLF across reads.
		got, err := io.ReadAll(iotest.OneByteReader(NewReader(strings.NewReader(raw))))
		if err != nil || string(got) != "a\né" {
			t.Errorf("%q: got %q, %v", raw, got, err)
		}
	}
}

func TestString(t *testing.T) {
	for raw, want := range map[string]string{"é€": "é€", "\xe9\x80": "é€", "\x81\x8d": "\u0081\u008d"} {
		if got := String(raw); got != want {
			t.Errorf("%q: got %q", raw, got)
		}
	}
}

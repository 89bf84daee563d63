package instance

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/instance/internal/limit"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

func gzipped(tb testing.TB, text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, text)
	if err = errors.Join(err, w.Close()); err != nil {
		tb.Fatal(err)
	}
	return packed.String()
}

// endless gives one byte for ever.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestEndlessLinesAreRefused(t *testing.T) {
	for start, filler := range map[string]endless{
		`{"format":`: '1', `{"`: 'a', edgeHeader: 'a', edgeHeader + `x,"`: '\n',
		realBanner: '1', "1 2 0.": '0', "#": 'a',
	} {
		_, err := Read(io.MultiReader(strings.NewReader(start), filler), "-", ReadOptions{})
		if !errors.Is(err, limit.ErrLine) {
			t.Errorf("after %q: %v", start, err)
		}
	}
}

func TestUnpackHoldsItsLimit(t *testing.T) {
	const most = 1000
	for size, want := range map[int]error{most: nil, most + 1: limit.ErrBytes} {
		text := strings.Repeat("a", size)
		if _, err := unpack(strings.NewReader(gzipped(t, text)), most); !errors.Is(err, want) {
			t.Errorf("%d bytes, gzipped: %v", size, err)
		}
		plain, err := unpack(strings.NewReader(text), most)
		if err == nil {
			_, err = io.ReadAll(plain)
		}
		if !errors.Is(err, want) {
			t.Errorf("%d bytes: %v", size, err)
		}
	}
}

func TestOversizedFileIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sparse.csv")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, limit.Bytes+1)); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadFile(path, ReadOptions{}); !errors.Is(err, limit.ErrBytes) {
		t.Error(err)
	}
}

func TestEveryCutOfGzipIsReported(t *testing.T) {
	packed := gzipped(t, sampleCSV)
	for end := range len(packed) {
		if _, err := Read(strings.NewReader(packed[:end]), "f.csv.gz", ReadOptions{}); !badinput.Is(err) {
			t.Errorf("cut at %d: %v", end, err)
		}
	}
}

func FuzzReadGzip(f *testing.F) {
	for _, text := range []string{"", sampleCSV, finiteJSON(""), numberedFiles[0].text} {
		f.Add(gzipped(f, text))
	}
	f.Fuzz(func(t *testing.T, packed string) { checkRefusedOrKept(t, packed, "f.gz", ReadOptions{}) })
}

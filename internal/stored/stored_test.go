package stored

import (
	"errors"
	"fmt"
	"testing"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

func TestEveryVersionUpToTheNewestIsRead(t *testing.T) {
	third := Format{"sample", 3}
	for version := -1; version <= 4; version++ {
		var file struct{ Answer int }
		err := DecodeJSON(fmt.Appendf(nil, `{"answer": 42, "format": %d}`, version), "file", third, &file)
		if known := 1 <= version && version <= 3; known != (file.Answer == 42) || known == badinput.Is(err) {
			t.Errorf("version %d gives %+v, %v", version, file, err)
		}
		if errors.Is(err, ErrNewer) != (version == 4) {
			t.Errorf("version %d gives %v", version, err)
		}
	}
}

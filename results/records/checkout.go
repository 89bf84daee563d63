package records

import (
	"path/filepath"

	"github.com/stochmatch/stochmatch/internal/safefile"
)

// IsCheckoutBook reports whether dir is the folder of a checkout from which the built-in book is made.
func IsCheckoutBook(dir string) bool { return safefile.Exists(filepath.Join(dir, marker)) }

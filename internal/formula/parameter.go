package formula

import (
	"math"
	"slices"
	"strconv"

	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser/lexer"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// CheckParameter refuses a name that a formula could not hold, or that has a meaning there already.
func CheckParameter(name string) error {
	_, variable := variables[name]
	_, constant := constants[name]
	_, function := functions[name]
	switch found := occurrences(name, name); {
	case variable:
		return badinput.Errorf("%s is a variable of every formula; give the parameter another name", name)
	case constant:
		return badinput.Errorf("%s is a constant of every formula; give the parameter another name", name)
	case function:
		return badinput.Errorf("%s is a function of every formula; give the parameter another name", name)
	case len(found) != 1:
		return badinput.Errorf("%q cannot name a parameter; use a word such as b or beta_1 that is no operator", name)
	}
	return nil
}

// MayUse reports whether the text holds the name as a whole word. That is also assumed of a text that cannot be split
// into words, so that it is [Parse] that reports the mistake.
func MayUse(text, name string) bool {
	_, err := lexer.Lex(file.NewSource(text))
	return err != nil || len(occurrences(text, name)) > 0
}

// Substitute writes a finite value in the place of a parameter. The result is the formula as one would type it, so it
// can be stored alone, and has the same shape.
func Substitute(text, name string, value float64) string {
	runes := []rune(text)
	for _, at := range slices.Backward(occurrences(text, name)) {
		number := strconv.FormatFloat(value, 'g', -1, 64)
		// A sign binds more loosely than ^, and a point beside the name would join the number.
		if math.Signbit(value) || slices.Contains(runes[max(at.From-1, 0):min(at.To+1, len(runes))], '.') {
			number = "(" + number + ")"
		}
		runes = slices.Replace(runes, at.From, at.To, []rune(number)...)
	}
	return string(runes)
}

// occurrences returns the places, in runes, at which the text has the name as a whole word.
func occurrences(text, name string) (places []file.Location) {
	tokens, _ := lexer.Lex(file.NewSource(text)) // Parse reports the mistake.
	for _, token := range tokens {
		if token.Is(lexer.Identifier, name) {
			places = append(places, token.Location)
		}
	}
	return places
}

// Package formula compiles a score written as text, and proves what it can of the score's shape from
// the formula's structure. A formula with a known shape gets the exact methods and the fast simulators
// of the built-in rule with that shape.
//
// The text becomes a tree (parse.go), and the tree becomes closures (node.go). ShapeOn (shape.go)
// treats w and p as constants where the instance has one value of them, and then asks three questions.
// Algebra finds a factor w·p and recognises exponentials (algebra.go). Interval arithmetic proves that
// a score rises or falls, on loads up to shape.MaxLoad (trend.go). Sampled scores check that the rise
// or fall is not lost in ties (resolution.go).
//
// The proofs can miss, mostly where a variable appears twice: 1 − load/(1+load) equals 1/(1+load), but
// gets no special shape. A miss costs speed or an exact method, and never changes the rule's choices.
package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// A Formula is a compiled score. It is safe for concurrent use.
type Formula struct {
	root *node
	// Score allocates nothing.
	Score function
	// profile is the last one that ProductOn made.
	profile atomic.Pointer[knownProfile]
}

// Parse compiles a formula. Its error gives the column and the cause of a mistake.
func Parse(text string) (*Formula, error) {
	if before, _, found := strings.Cut(blockComment.ReplaceAllStringFunc(text, blanks), "//"); found {
		return nil, pointAt(text, &file.Error{
			Location: file.Location{From: utf8.RuneCountInString(before)},
			Message:  "there is no operator //; write a/b to divide, or floor(a/b) to round down",
		})
	}
	return ParseStored(text)
}

var blockComment = regexp.MustCompile(`(?s)/\*.*?\*/`)

func blanks(text string) string { return strings.Repeat(" ", utf8.RuneCountInString(text)) }

// ParseStored is Parse, but takes // for the start of a comment, as the parser does. The first release
// allowed that, so its runs and records may hold such a formula.
func ParseStored(text string) (*Formula, error) {
	if strings.TrimSpace(text) == "" {
		return nil, badinput.Errorf("the score is empty; " +
			"write a formula in w, p, load and rank, such as w*p*exp(-load)")
	}
	var root *node
	tree, err := parser.Parse(text)
	if err == nil {
		root, err = translate(tree.Node, false)
	}
	if mistake, ok := errors.AsType[*file.Error](err); ok {
		return nil, pointAt(text, mistake)
	} else if err != nil {
		return nil, badinput.Errorf("score %q: %w", text, err)
	}
	return &Formula{root: root, Score: root.compile()}, nil
}

// ifCall matches a choice as spreadsheets, R, Julia and numpy write it, or as Python does.
var ifCall = regexp.MustCompile(`(?i)\b(if|ifelse|iif|where)\s*\(|\S\s+if\s.*\selse\s`)

// pointAt marks the place within the text, since an error has only one line.
func pointAt(text string, mistake *file.Error) error {
	runes, message := []rune(text), mistake.Message
	at := max(0, min(mistake.From, len(runes)))
	if strings.Contains(message, "token EOF") {
		at, message = len(runes), "the formula ends too early"
	}
	if ifCall.MatchString(text) {
		message += "; there is no function if, so write (CONDITION ? A : B)"
	}
	return badinput.Errorf("score %q, column %d: %s", string(runes[:at])+"▸"+string(runes[at:]), at+1, message)
}

func mistakeAt(source ast.Node, format string, args ...any) error {
	return &file.Error{Location: source.Location(), Message: fmt.Sprintf(format, args...)}
}

var (
	variables = map[string]op{"w": opWeight, "p": opP, "load": opLoad, "rank": opRank}
	constants = map[string]float64{"e": math.E, "pi": math.Pi}
	functions = map[string]op{
		"abs": opAbs, "ceil": opCeil, "exp": opExp, "floor": opFloor, "ln": opLog, "log": opLog,
		"max": opMax, "min": opMin, "pow": opPow, "sqrt": opSqrt, "tanh": opTanh,
	}
	operators = map[string]op{
		"+": opAdd, "-": opSub, "*": opMul, "/": opDiv, "^": opPow, "**": opPow,
		"<": opLess, "<=": opAtMost, ">": opGreater, ">=": opAtLeast, "==": opEqual, "!=": opUnequal,
		"and": opAnd, "&&": opAnd, "or": opOr, "||": opOr,
	}
)

// translate turns the parser's tree into ours, and checks that it is a
// condition or a number, as wanted.
func translate(source ast.Node, wantCondition bool) (*node, error) {
	n, err := translateAny(source)
	switch {
	case err != nil:
		return nil, err
	case wantCondition && !n.op.isCondition():
		return nil, mistakeAt(source, "want a condition, such as load < 1, and not a number")
	case !wantCondition && n.op.isCondition():
		return nil, mistakeAt(source, "want a number and not a condition; write (CONDITION ? 1 : 0)")
	}
	return n, nil
}

// translateAny translates a node that may be a number or a condition.
func translateAny(source ast.Node) (*node, error) {
	switch s := source.(type) {
	case *ast.IntegerNode:
		return constant(float64(s.Value)), nil
	case *ast.FloatNode:
		return constant(s.Value), nil
	case *ast.IdentifierNode:
		if variable, ok := variables[s.Value]; ok {
			return &node{op: variable}, nil
		}
		if value, ok := constants[s.Value]; ok {
			return constant(value), nil
		}
		return nil, mistakeAt(s, "unknown variable %q; choose from w, p, load, rank, or the constants e, pi, "+
			"or give it a value with --param %s=V", s.Value, s.Value)
	case *ast.UnaryNode:
		switch s.Operator {
		case "+":
			return translate(s.Node, false)
		case "-":
			return apply(opNeg, s.Node)
		}
		operand, err := translateAny(s.Node)
		if err != nil {
			return nil, err
		}
		if !operand.op.isCondition() {
			return nil, mistakeAt(s, "%[1]s binds more tightly than a comparison; write %[1]s (load < 1)", s.Operator)
		}
		return combine(opNot, []*node{operand}), nil
	case *ast.BinaryNode:
		if operator, ok := operators[s.Operator]; ok {
			return apply(operator, s.Left, s.Right)
		}
		return nil, mistakeAt(s, "unknown operator %q; choose from + - * / ^ < <= > >= == != and or not ?:", s.Operator)
	case *ast.ConditionalNode:
		return apply(opIf, s.Cond, s.Exp1, s.Exp2)
	case *ast.BuiltinNode:
		return call(s, s.Name, s.Arguments)
	case *ast.CallNode:
		return call(s.Callee, s.Callee.String(), s.Arguments)
	}
	return nil, mistakeAt(source, "a score is made of numbers, variables, operators and functions only")
}

// call translates a function call. A min or max of many arguments becomes nested calls of two.
func call(source ast.Node, name string, args []ast.Node) (*node, error) {
	o, ok := functions[name]
	switch {
	case !ok:
		return nil, mistakeAt(source, "unknown function %q; choose from %s", name,
			strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
	case o == opMin || o == opMax:
		if len(args) < 2 {
			return nil, mistakeAt(source, "%s takes two or more arguments", name)
		}
		if len(args) > 2 {
			args = []ast.Node{args[0], &ast.BuiltinNode{Name: name, Arguments: args[1:]}}
		}
	case o == opPow:
		if len(args) != 2 {
			return nil, mistakeAt(source, "pow takes two arguments")
		}
	case len(args) != 1:
		return nil, mistakeAt(source, "%s takes one argument", name)
	}
	return apply(o, args...)
}

// apply translates an operation's arguments, and checks that each is a condition or a number as it
// should be.
func apply(o op, sources ...ast.Node) (*node, error) {
	args := make([]*node, len(sources))
	for i, source := range sources {
		var err error
		if args[i], err = translate(source, o == opAnd || o == opOr || o == opIf && i == 0); err != nil {
			return nil, err
		}
	}
	return combine(o, args), nil
}

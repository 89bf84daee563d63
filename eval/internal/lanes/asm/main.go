// Asm generates the vector kernels of package lanes. See its playGo and serveGo for what
// they compute. It is a module of its own, so that users do not depend on avo.
package main

import (
	"math"
	"strconv"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo's instructions read as assembly this way.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // As above.
	"github.com/mmcloughlin/avo/reg"
)

// These mirror lanes.go, whose tests fail if they differ.
const (
	width       = 32
	rowBytes    = 4 * width
	retired     = math.MinInt32
	minPriority = retired + 1<<29 + 1

	sliceBytes = 24
	// The fields of Trials.
	totalAt    = 0
	coinsAt    = totalAt + 8*width
	priorityAt = coinsAt + 4*rowBytes
	floorAt    = priorityAt + sliceBytes
)

// laneOffsets holds each lane's byte offset within a row.
var laneOffsets Mem

func main() {
	ConstraintExpr("!purego")
	laneOffsets = GLOBL("laneOffsets", RODATA|NOPTR)
	for lane := range width {
		DATA(4*lane, U32(4*lane))
	}
	avx512()
	avx2()
	serve("serveAVX512", 8)
	serve("serveAVX2", 4)
	drawRanks()
	collect()
	Generate()
}

var names int

// numbered returns a name that has not been used.
func numbered(name string) string {
	names++
	return name + strconv.Itoa(names)
}

// A frame holds the registers of a kernel's outer loops. The columns point at
// the current batch's first edge.
type frame struct {
	trials, priority, degree             reg.GPVirtual
	offset, bonus, drop, threshold, gain reg.GPVirtual
}

func newFrame(name string) (f frame, program reg.Register) {
	TEXT(name, 0, "func(program, trials *byte)")
	f.trials, f.priority, f.degree = GP64(), GP64(), GP64()
	program = GP64()
	MOVQ(NewParamAddr("program", 0), program)
	MOVQ(NewParamAddr("trials", 8), f.trials)
	MOVQ(Mem{Base: f.trials, Disp: priorityAt}, f.priority)
	for i, column := range f.columns() {
		*column = GP64()
		MOVQ(Mem{Base: program, Disp: (1 + i) * sliceBytes}, *column)
	}
	return f, program
}

func (f *frame) columns() []*reg.GPVirtual {
	return []*reg.GPVirtual{&f.offset, &f.bonus, &f.drop, &f.threshold, &f.gain}
}

// eachArrival emits the loops over batches and their arrivals.
func (f *frame) eachArrival(program reg.Register, body func()) {
	batch, batchesLeft, arrivalsLeft := GP64(), AllocLocal(8), AllocLocal(8)
	scratch := GP64()
	MOVQ(Mem{Base: program}, batch)
	MOVQ(Mem{Base: program, Disp: 8}, scratch)
	MOVQ(scratch, batchesLeft)
	TESTQ(scratch, scratch)
	JZ(LabelRef("done"))

	Label("batch")
	count := GP32()
	MOVL(Mem{Base: batch}, f.degree.As32())
	MOVL(Mem{Base: batch, Disp: 4}, count)
	MOVL(count, arrivalsLeft)
	Label("arrival")
	body()
	DECL(arrivalsLeft)
	JNZ(LabelRef("arrival"))
	for _, column := range f.columns() {
		LEAQ(Mem{Base: *column, Index: f.degree, Scale: 4}, *column)
	}
	ADDQ(Imm(8), batch)
	DECQ(batchesLeft)
	JNZ(LabelRef("batch"))
	Label("done")
}

// eachEdge emits a loop over the batch's edges. The body gets the edge's
// bonus and its vertex's row of priorities.
func (f *frame) eachEdge(body func(bonus, priorities Mem)) {
	edge, row := GP64(), GP64()
	XORL(edge.As32(), edge.As32())
	Label("edge")
	MOVL(Mem{Base: f.offset, Index: edge, Scale: 4}, row.As32())
	ADDQ(f.priority, row)
	body(Mem{Base: f.bonus, Index: edge, Scale: 4}, Mem{Base: row})
	INCQ(edge)
	CMPQ(edge, f.degree)
	JB(LabelRef("edge"))
}

// constant returns the address of a 32-bit value.
func constant(name string, value int32) Mem { return ConstData(name, U32(uint32(value))) }

// coin returns the address of one word of the generators, from a lane on.
func (f *frame) coin(word, lane int) Mem {
	return Mem{Base: f.trials, Disp: coinsAt + word*rowBytes + 4*lane}
}

func (f *frame) floor() Mem { return Mem{Base: f.trials, Disp: floorAt} }

func (f *frame) total(lane int) Mem { return Mem{Base: f.trials, Disp: totalAt + 8*lane} }

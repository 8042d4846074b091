package main

import (
	"strings"
	"testing"
)

// What the translations compute is checked by make test-ptx, against the CPU.

func kernelOf(body string) string { return ".visible .entry k(\n)\n{\n" + body + "\n}\n" }

func TestWhatIsNotKnownIsAnError(t *testing.T) {
	for text, want := range map[string]string{
		kernelOf("sin.approx.f32 %f1, %f2;"):        "line 4: sin.approx.f32 %f1, %f2;: unknown instruction",
		kernelOf("add.f32 %f1, %f2, %f3;"):          "unknown instruction",
		kernelOf("add.sat.s32 %r1, %r2, %r3;"):      "unknown instruction",
		kernelOf("ld.local.u32 %r1, [%rd1];"):       "unknown instruction",
		kernelOf("bar.sync 1;"):                     "unknown instruction",
		kernelOf("cvt.rz.f32.s32 %f1, %r1;"):        "unknown conversion",
		kernelOf("mov.u32 %r1, %tid.y;"):            "unknown operand",
		kernelOf("add.s32 %r1, %r2;"):               "2 operands, want 3",
		kernelOf(".local .align 8 .b8 depot[16];"):  "unknown directive",
		".const .align 4 .b8 table[4] = {1,2,3,4};": "unknown directive",
		".visible .entry k(\n)\n{\nret;":            "k does not end",
	} {
		if _, err := translateModule(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func TestInstructionsAreCountedBetweenLabelsAndBranches(t *testing.T) {
	code, err := translateModule(kernelOf(`.reg .b32 %r<2>;
		mov.u32 %r1, 0;
		$L1:
		.pragma "nounroll";
		{ .reg .b32 tmp; mov.b64 {tmp, %r1}, %rd1; }
		setp.lt.s32 %p1, %r1, 5;
		@%p1 bra $L1;
		ret;`))
	// By hand: the line on which each run starts, and its instructions.
	if want := "TRANSLATED(k, {5, 1}, {8, 3}, {11, 1}, )"; err != nil || !strings.Contains(code, want) {
		t.Errorf("got %v and\n%s\nwant %s", err, code, want)
	}
}

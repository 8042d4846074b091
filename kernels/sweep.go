package kernels

// Sweep is a banded linear map along one axis of a field of floats. Its steps run in order. Each sets
// one output to a weighted sum of Taps consecutive inputs. The zero Sweep leaves the axis as it is.
type Sweep struct {
	Inputs, Outputs, Taps int
	// InPlace makes the outputs overwrite the inputs, so that a step reads what earlier ones wrote, as a recursion does.
	InPlace bool
	// For each step: where its output and its first input are, at LineBytes a cell, and then its Taps coefficients.
	Targets, Firsts []int32
	Coefficients    []float32
}

// AddStep appends a step, whose coefficients are those of the inputs from first on. It pads them to Taps with zeros.
func (s *Sweep) AddStep(target, first int, coefficients ...float32) {
	start, end := min(first, s.Inputs-s.Taps), len(s.Coefficients)
	s.Targets, s.Firsts = append(s.Targets, int32(target*LineBytes)), append(s.Firsts, int32(start*LineBytes))
	s.Coefficients = append(s.Coefficients, make([]float32, s.Taps)...)
	copy(s.Coefficients[end+first-start:], coefficients)
}

// Step is the inverse of AddStep. It leaves out the zeros at either end.
func (s *Sweep) Step(i int) (target, first int, coefficients []float32) {
	first, coefficients = int(s.Firsts[i])/LineBytes, s.Coefficients[i*s.Taps:][:s.Taps]
	for len(coefficients) > 1 && coefficients[0] == 0 {
		first, coefficients = first+1, coefficients[1:]
	}
	for len(coefficients) > 1 && coefficients[len(coefficients)-1] == 0 {
		coefficients = coefficients[:len(coefficients)-1]
	}
	return int(s.Targets[i]) / LineBytes, first, coefficients
}

// Transposed returns the sweep of the transposed matrix, for one that is not in place and whose targets ascend.
func (s *Sweep) Transposed() Sweep {
	columns, firsts := make([][]float32, s.Inputs), make([]int, s.Inputs)
	t := Sweep{Inputs: s.Outputs, Outputs: s.Inputs, Taps: 1}
	for i := range s.Targets {
		target, first, coefficients := s.Step(i)
		for k, c := range coefficients {
			j := first + k
			if columns[j] == nil {
				firsts[j] = target
			}
			skipped := make([]float32, target-firsts[j]-len(columns[j]))
			columns[j] = append(append(columns[j], skipped...), c)
			t.Taps = max(t.Taps, len(columns[j]))
		}
	}
	for j, column := range columns {
		t.AddStep(j, firsts[j], column...)
	}
	return t
}

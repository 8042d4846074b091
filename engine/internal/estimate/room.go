package estimate

// WithRoom calls a function with simulations of tails stopping at the error that room
// allows an estimate. The tolerance of each call still chooses the method.
func (s *Session) WithRoom(room func(*Estimate) float64, call func()) {
	s.rowRoom = room
	defer func() { s.rowRoom = nil }()
	call()
}

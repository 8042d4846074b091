package points

// Spellings lists the families with names for their parameters.
func Spellings() []string {
	return []string{PoissonProcess + ":RATE", UniformPoints + ":N", binomialProcess + ":RATE,P"}
}

package law

import "strings"

// Spellings lists the families with names for their parameters, as in "binomial:N,P".
func Spellings() []string {
	spellings := make([]string, len(families))
	for i, f := range families {
		firstWord, _, _ := strings.Cut(f.usage, " ")
		spellings[i] = strings.TrimSuffix(firstWord, ",")
	}
	return append(spellings, Markov+":A,B")
}

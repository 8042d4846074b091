package report

import "testing"

func TestDigitsFollowTheError(t *testing.T) {
	// Rounded by hand.
	for _, c := range []struct{ got, want string }{
		{probability(0.1234567, new(0.0012)), "0.1235"},
		{probability(0.1234567, new(0.2)), "0.123"},
		{probability(0.1234567, new(0.0)), "0.123457"},
		{probability(0.1234567, nil), "0.1235"},
		{probability(1.234567e-100, new(1.1e-102)), "1.235e-100"},
		{probability(0, new(0.0)), "0"},
		{probability(0, new(2e-5)), "<2.0e-05"},
		{complement(1, 1e-20, new(1e-22)), ">0.999999"},
		{complement(0.99996, 4e-5, new(0.01)), "0.999960"},
		{complement(1, 0, new(0.0)), "1"},
		{errorBound(new(0.001)), "0.0010"},
		{errorBound(nil), "null"},
		{rounded(12345678), "12345678"},
		{rounded(6.2043751), "6.20438"},
		{rounded(129005.22317), "129005.2232"},
		{allDigits(2500000), "2500000"},
		{allDigits(1.0 / 3e10), "3.3333333333333335e-11"},
	} {
		if c.got != c.want {
			t.Errorf("got %s, want %s", c.got, c.want)
		}
	}
}

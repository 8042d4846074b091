package main

import "testing"

// The strings of 1000 bits with no 111 are counted by a tribonacci number, which over 2^1000 is 4.7356624e-37.
func TestATinyCDFKeepsItsDigits(t *testing.T) {
	t.Chdir(t.TempDir())
	const problem = " --model bernoulli:0.5 --region 1000 --window 3"
	assertMentions(t, succeed(t, "", "dist --at 2"+problem), "4.74e-37", "The true P(S > t) is")
	assertMentions(t, succeed(t, "", "dist --at 2 --lower-tail --plot a.svg"+problem), "4.73566e-37", ">0.999999", "The true P(S <= t) is")
	assertMentions(t, svgText(t, "a.svg"), "1e-37")
	assertMentions(t, succeed(t, "", "dist --at 2 --lower-tail --format csv"+problem), "2,4.7356624")
	assertMentions(t, succeed(t, "", "critical --alpha 1e-40 --lower-tail"+problem), " 2  >0.999999", "least t with P(S <= t) >= alpha")
}

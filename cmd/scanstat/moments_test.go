package main

import "testing"

// Feller: the wait for two heads in a row has mean 6 and variance 22.
func TestMomentsInEveryFormat(t *testing.T) {
	t.Chdir(t.TempDir())
	const wait = "dist --moments --model markov:0.5,0.5 --window 2 --seed 1 --statistic waiting-time:"
	assertMentions(t, succeed(t, "", wait+"2"), "mean      6", "variance     22", "median      4")
	assertMentions(t, succeed(t, "", wait+"3"), "mean  infinite")
	assertMentions(t, succeed(t, "", wait+"3 --format csv"), "mean,mean_error,variance,variance_error,median,median_error,seed\nInf,0,Inf,0,Inf,0,1\n")
	assertMentions(t, succeed(t, "", wait+"3 --format json"), `"rows":[],"moments":{"mean":null,`)
	assertMentions(t, execute(t, "", wait+"2 --plot a.svg").stderr, "moments have no picture")
}

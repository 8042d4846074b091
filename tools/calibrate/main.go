// Command calibrate draws problems with known answers, runs every method on them with many seeds,
// and prints how often the reported errors cover the answers, as Markdown. The known answers share no
// code with the engine. docs/validation.md explains the table.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"strings"
)

func main() {
	c := &calibration{mostReplicates: 5000}
	flag.IntVar(&c.seeds, "seeds", 60, "runs of each problem, method and setting")
	flag.IntVar(&c.recheckSeeds, "recheck", 600, "further runs of one that looks bad")
	only := flag.String("only", "", "a regular expression for the subjects to run")
	flag.Parse()
	wanted, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("| Subject (problems) | Method | Runs at 95% | Covers at 95% | at 80% | at 99.9% | Furthest | Widest | Too wide |\n|---|---|---|---|---|---|---|---|---|")
	reported := 0
	for _, s := range subjects {
		if !wanted.MatchString(s.name) {
			continue
		}
		if err := c.run(s, s.problems); err != nil {
			log.Fatal(err)
		}
		printRows(s, c.groups)
		for _, fault := range c.faults[reported:] {
			log.Print(fault)
		}
		reported = len(c.faults)
	}
	if reported > 0 {
		os.Exit(1)
	}
}

func printRows(s subject, groups map[group]*outcome) {
	name := fmt.Sprintf("%s (%d)", s.name, s.problems)
	for _, method := range append(allMethods, "local", noSimulation) {
		usual := groups[group{method, usualConfidence}]
		if usual == nil {
			continue
		}
		cells := []string{name, method, fmt.Sprint(usual.runs)}
		for _, confidence := range confidences {
			cells = append(cells, percentage(groups[group{method, confidence}], confidence))
		}
		fmt.Printf("| %s | %s | %s | %d of %d |\n", strings.Join(cells, " | "), unlessZero(usual.furthest), unlessZero(usual.width), usual.tooWide, usual.trials)
		name = ""
	}
}

func percentage(o *outcome, confidence float64) string {
	switch {
	case o == nil:
		return ""
	case confidence > 0.99:
		return fmt.Sprintf("%.2f", 100*o.coverage())
	}
	return fmt.Sprintf("%.1f", 100*o.coverage())
}

func unlessZero(x float64) string {
	if x == 0 {
		return ""
	}
	return fmt.Sprintf("%.2f", x)
}

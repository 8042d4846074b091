package main

import (
	"strings"

	"github.com/spf13/cobra"
)

// command describes a subcommand. Its name is also the engine's, except for run,
// and its flags are the options that the engine lists under that name.
type command struct {
	name          string
	operand       *option // the one argument that is not a flag, if any
	plots         bool
	defaultFormat string // table when empty

	short, long, example string
}

var modelHelp = "\n\n" + listing("Models:", schema.CellModels) + "\n" + listing("Points:", schema.PointModels)

const statisticHelp = `

Statistics: sum  likelihood-ratio  longest-success  longest-equal
  longest-increasing  longest-nondecreasing`

const waitingHelp = `  waiting-time:K  smallest-window:K`

const windowHelp = `

Windows: a box (25, 11x12, 5x5x5)  circle:R  annulus:OUTER,INNER
  ellipse:ROW_RADIUS,COL_RADIUS  polygon:R,C/R,C/R,C...  file:PATH (mask or weights)`

const fileHelp = `

FILE is a matrix or a long table in CSV, TSV, aligned text or xlsx, or it is .npy,
JSON, a grey PNG, TIFF or GeoTIFF, FITS, NIfTI or an ESRI ASCII grid. It may be
gzipped; - is standard input. The flags from --value to --encoding apply to FILE,
or with a prefix to another file: --sheet baseline=2, --header window=no.`

var commands = []command{
	{
		name:    "test",
		operand: dataOperand,
		plots:   true,
		short:   "Find the clusters in a grid or among points or areas, and their p-values",
		long: `Find the most unusual window in a grid or a pattern of points, and the chance
that the null would give one as unusual anywhere in the region. With several
windows, a baseline or missing cells, windows are ranked by likelihood ratio.
With --areas, the windows are sets of neighbouring places, over periods of time.` +
			fileHelp + modelHelp + windowHelp + statisticHelp,
		example: `  scanstat test examples/hopkins.csv --window 3x3
  scanstat test examples/hopkins.csv --window circle:2 --model empirical --max-clusters 3 --format json
  scanstat test examples/clinic_cases.csv --baseline examples/clinic_expected.csv --window 3x3 --window 5x5
  scanstat test examples/plots.csv --coords row,col --value cases --window 2x2
  scanstat test examples/case_dates.csv --points --region 1991-01-01:1996-01-01 --window 365d
  scanstat test examples/sids.csv --areas --id county --coords lon,lat --lonlat --value deaths --population births`,
	},
	{
		name:  "dist",
		plots: true,
		short: "Compute the distribution of the largest window sum",
		long: `Compute P(S <= t) and P(S > t), where S is the largest window sum in a region
of random cells or points.` + modelHelp + windowHelp + statisticHelp + waitingHelp,
		example: `  scanstat dist --model poisson:0.25 --region 250x250 --window circle:6 --at 59:67
  scanstat dist --model bernoulli:0.02 --region 365 --window 7 --pmf --format csv
  scanstat dist --model markov:0.02,0.4 --statistic waiting-time:7 --window 10 --moments
  scanstat dist --model bernoulli:0.1 --filter minesweeper --region 42x42 --window 3x3 --boundary torus --at 40`,
	},
	{
		name:  "critical",
		plots: true,
		short: "Compute critical values of the scan test",
		long: `Compute the least t with P(S > t) <= alpha. The test rejects when the largest
window sum S exceeds it.` + modelHelp + windowHelp + statisticHelp + waitingHelp,
		example: `  scanstat critical --model poisson:0.25 --region 250x250 --window circle:6 --alpha 0.05,0.01`,
	},
	{
		name:  "power",
		plots: true,
		short: "Compute the chance that the scan test finds a cluster",
		long: `Compute the chance that the test of level alpha rejects when a cluster lies at a
uniformly random place, for each law of the cluster's cells.` + modelHelp + windowHelp,
		example: `  scanstat power --model binomial:5,0.05 --region 60x60 --window 5x5 --cluster 5x5 --cluster-model binomial:5,0.15 --cluster-model binomial:5,0.2`,
	},
	satscanCommand,
	{
		name:  "sample",
		short: "Draw values of the largest window sum, or a whole field",
		long: `Draw values of S, the largest window sum, or with --field one field of cells or
points. A cluster can be planted at a random place. The test command reads a
field that was written as CSV.` + modelHelp + windowHelp,
		example: `  scanstat sample --model poisson:0.25 --region 250x250 --window circle:6 --draws 10
  scanstat sample --model poisson:1 --region 40x40 --field --cluster 5x5 --cluster-model poisson:3 --format csv`,
	},
	{
		name:    "window",
		operand: windowOperand,
		short:   "Show a window's mask, size and cell count",
		long:    `Show the mask or weights of a window, its size and its cell count.` + windowHelp,
		example: `  scanstat window annulus:8,5
  scanstat window polygon:0,3/4,17/13,11/8,0 --format csv`,
	},
	{
		name:    "sums",
		operand: dataOperand,
		short:   "Compute the sum under every position of a window",
		long:    `Compute the sum under every position of a window that lies wholly in a grid.` + fileHelp + windowHelp,
		example: `  scanstat sums examples/hopkins.csv --window 3x3 --format csv`,
	},
	{
		name:          "run",
		operand:       requestOperand,
		plots:         true,
		defaultFormat: "json",
		short:         "Run a request written in JSON",
		long: `Run the request in FILE, or in standard input if FILE is -. Its keys are
"command", "data" and the flags with _ for -; "cluster_models" is a list.
The PATH in a file:PATH window is relative to the folder of FILE.`,
		example: `  scanstat run examples/request.json
  echo '{"command": "window", "window": "circle:2"}' | scanstat run -`,
	},
	{
		name:    "merge",
		operand: partsOperand,
		plots:   true,
		short:   "Combine the shards of a run into its result, or show a checkpoint's",
		long: `Combine the files that --shard printed, in any order, into the result of the
whole run. Missing shards are listed, and the rest give a wider error.

A file that --checkpoint saved gives the result of the work done so far, and is
left as it is. To go on with that run, repeat its command.`,
		example: `  scanstat dist --model poisson:1 --region 99x99 --window 3x3 --at 25 --seed 1 --shard 1/2 > shard-1.json
  scanstat dist --model poisson:1 --region 99x99 --window 3x3 --at 25 --seed 1 --shard 2/2 > shard-2.json
  scanstat merge shard-1.json shard-2.json
  scanstat dist --model poisson:1 --region 99x99 --window 3x3 --at 25 --checkpoint run.json
  scanstat merge run.json`,
	},
	{
		name:  "bench",
		short: "Time this machine's GPUs against its CPU, and check that they agree",
		long: `Run a fixed set of problems on the CPU and on all visible GPUs, compare the
results bit for bit, and show both speeds. The exit status is 1 if any differ.
Without a GPU only the CPU is timed, unless --backend cuda makes that an error.

With --format json it is a report to send to the project: it names the GPUs and
their driver, and holds nothing of your data.`,
		example: `  scanstat bench --iterations 64 --format csv`,
	},
	{
		name:    "info",
		short:   "Show the version, and which back ends this machine can use",
		long:    `Show the version, the back ends found, and why any is not in use.`,
		example: `  scanstat info --format json`,
	},
}

func (c command) build(streams console) *cobra.Command {
	cmd := &cobra.Command{
		Use: c.name, Short: c.short, Long: c.long, Example: c.example,
		Args:              c.checkOperands,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	if c.operand != nil {
		cmd.Use += " " + c.operand.placeholder
		cmd.ValidArgsFunction = c.operand.complete
		if c.operand.repeatable {
			cmd.Use += "..."
		}
	}
	cmd.Flags().SortFlags = false
	var arguments []*argument
	for _, o := range flagsOf(c.name) {
		if c.operand == nil || c.operand.key != o.key {
			arguments = append(arguments, o.addTo(cmd))
		}
	}
	if c.plots {
		arguments = append(arguments, plotOption.addTo(cmd))
	}
	if c.operand == requestOperand || takesOption(c.name, "window") { // any window can be a file
		for _, o := range readingOptions {
			arguments = append(arguments, o.addTo(cmd))
			// Where only a mask can need them, the message that asks for one is help enough.
			cmd.Flags().Lookup(o.flag).Hidden = c.operand != dataOperand
		}
	}
	arguments = append(arguments, formatOption(c.defaultFormat).addTo(cmd))
	cmd.RunE = func(cmd *cobra.Command, operands []string) error {
		if c.operand != nil {
			// Last, so that a bad flag is refused before standard input is awaited.
			arguments = append(arguments, &argument{option: c.operand, texts: operands})
		} else if len(operands) > 0 { // the FILE of --areas
			arguments = append(arguments, &argument{option: dataOperand, texts: operands})
		}
		return newJob(cmd.Context(), streams, c, arguments).run()
	}
	return cmd
}

func (c command) checkOperands(cmd *cobra.Command, operands []string) error {
	usage := "the usage is " + cmd.UseLine()
	wanted := 0
	placeholder := dataOperand.placeholder
	if c.operand != nil {
		wanted, placeholder = 1, c.operand.placeholder
	} else if areas := cmd.Flags().Lookup("areas"); areas != nil && areas.Changed {
		wanted = 1
	}
	switch {
	case len(operands) < wanted:
		return badInput(placeholder, "", "it is missing; "+usage)
	case len(operands) > wanted && (c.operand == nil || !c.operand.repeatable):
		return badInput("an extra argument", operands[wanted], usage)
	}
	return nil
}

// listing sets spellings after a title, in lines that fit a terminal.
func listing(title string, spellings []string) string {
	const width = 84
	lines := []string{title + " " + spellings[0]}
	for _, spelling := range spellings[1:] {
		if len(lines[len(lines)-1])+len("  ")+len(spelling) > width {
			lines = append(lines, "")
		}
		lines[len(lines)-1] += "  " + spelling
	}
	return strings.Join(lines, "\n")
}

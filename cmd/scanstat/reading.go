package main

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/gridfile"
	"github.com/scanstat/scanstat/engine"
)

// readingSetting is one use of a flag that says how to read a file.
type readingSetting struct {
	flag, text string
	role       string // the flag whose file is meant; empty for FILE, or without one for every file
	set        func(*gridfile.Options)
	used       bool
}

var fileRoles = []string{"baseline", "window", "filter", "cluster", "locations", "census", "centres"}

// readingOption makes a flag whose value may name its file, as in --sheet baseline=2.
func readingOption(flag, placeholder, help string, words []string, set func(o *gridfile.Options, text string) error) *option {
	return &option{
		flag: flag, placeholder: placeholder, help: help, repeatable: true, complete: completeWords(words...),
		apply: func(j *job, text string) error {
			s, value := &readingSetting{flag: "--" + flag, text: text}, text
			if role, rest, found := strings.Cut(text, "="); found && slices.Contains(fileRoles, role) {
				s.role, value = role, rest
			}
			for _, earlier := range j.settings {
				if earlier.flag == s.flag && earlier.role == s.role {
					return errors.New("it was already given as " + earlier.text + ", want it once for each file")
				}
			}
			if value = strings.TrimSpace(value); value == "" {
				return errors.New("want a value after the =")
			}
			s.set = func(o *gridfile.Options) { _ = set(o, value) } // checked below
			j.settings = append(j.settings, s)
			return set(new(gridfile.Options), value)
		},
	}
}

var (
	yesOrNo = []string{"yes", "no"}

	readingOptions = []*option{
		readingOption("value", "COL", "long tables: the column of values, by name or number", nil,
			func(o *gridfile.Options, text string) error { o.Value = text; return nil }),
		readingOption("coords", "COL,COL", "the columns of cell indices or coordinates", nil, setCoords),
		readingOption("sheet", "NAME", "the sheet of a workbook, by name or number", nil,
			func(o *gridfile.Options, text string) error { o.Sheet = text; return nil }),
		readingOption("hdu", "NAME", "the image of a FITS file, by name or by number from 0 (default: the first)", nil,
			func(o *gridfile.Options, text string) error { o.HDU = text; return nil }),
		readingOption("header", "yes|no", "whether the first row holds labels (default: detected)", yesOrNo,
			func(o *gridfile.Options, text string) error { return setAnswer(&o.Header, text) }),
		readingOption("row-names", "yes|no", "whether the first column holds labels (default: detected)", yesOrNo,
			func(o *gridfile.Options, text string) error { return setAnswer(&o.RowNames, text) }),
		readingOption("decimal", "MARK", "point or comma (default: detected)", []string{"point", "comma"}, setDecimal),
		readingOption("date-order", "ORDER", "dmy, mdy or ymd (default: detected); serial for a spreadsheet's numbers of days",
			append(slices.Clone(gridfile.DateOrders), gridfile.Serial), setDateOrder),
		readingOption("encoding", "NAME", "such as windows-1251 (default: UTF-8, UTF-16 or windows-1252)", nil,
			func(o *gridfile.Options, text string) error { o.Encoding = text; return gridfile.CheckEncoding(text) }),
	}

	pointsOption = &option{
		flag: "points", help: "the rows of FILE are the locations or times of events",
		apply: func(j *job, text string) error { return setSwitch(&j.readsPoints, text) },
	}
)

func setCoords(o *gridfile.Options, text string) error {
	o.Coords = nil
	for name := range strings.SplitSeq(text, ",") {
		o.Coords = append(o.Coords, strings.TrimSpace(name))
	}
	if slices.Contains(o.Coords, "") || len(o.Coords) > 3 {
		return errors.New("want 1 to 3 columns with commas between them, such as row,col")
	}
	return nil
}

func setAnswer(target *gridfile.Answer, text string) error {
	if *target = map[string]gridfile.Answer{"yes": gridfile.Yes, "no": gridfile.No}[strings.ToLower(text)]; *target == gridfile.Guess {
		return errors.New("want yes or no")
	}
	return nil
}

func setDecimal(o *gridfile.Options, text string) error {
	if o.Decimal = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}[strings.ToLower(text)]; o.Decimal == 0 {
		return errors.New("want point or comma")
	}
	return nil
}

func setDateOrder(o *gridfile.Options, text string) error {
	switch order := strings.ToLower(text); {
	case order == gridfile.Serial:
		o.SerialDates = true
	case slices.Contains(gridfile.DateOrders, order):
		o.DateOrder = order
	default:
		return errors.New("want dmy, mdy, ymd or serial")
	}
	return nil
}

// optionsFor gathers the settings for a file.
func (j *job) optionsFor(role string, kind gridfile.Kind) gridfile.Options {
	options, scopes := gridfile.Options{Kind: kind}, []string{"", role}
	options.Located = kind == gridfile.Observations && j.request.Command == "test"
	options.Timed = options.Located && j.hasTimedWindow()
	if j.hasData && slices.Contains(fileRoles, role) {
		// A header that FILE has must not cost a mask its first row.
		options.Scope, scopes = role+"=", scopes[1:]
	}
	for _, scope := range scopes {
		for _, s := range j.settings {
			if s.role == scope {
				s.set(&options)
				s.used = true
			}
		}
	}
	return options
}

var lengthOfTime = regexp.MustCompile(`(?i)[\d.] *(s|min|h|d|w|mo|y) *($|[x×:])`)

func (j *job) hasTimedWindow() bool {
	return slices.ContainsFunc(append([]engine.Window{j.request.Window}, j.request.Windows...), func(w engine.Window) bool {
		return !strings.HasPrefix(w.Spec, filePrefix) && lengthOfTime.MatchString(w.Spec)
	})
}

func (j *job) refuseUnusedSettings() error {
	for _, s := range j.settings {
		if !s.used {
			return badInput(s.flag, s.text, "there is no file that it could apply to")
		}
	}
	return nil
}

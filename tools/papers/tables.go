package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

const preface = `# The papers' tables, recomputed

Values are P(S ≤ t). Columns with capitals are as published, and the others are scanstat's,
by method. A row is marked ≠ when the published approximation ("Haiman") is further from
scanstat's first value than their two errors and the last printed digit allow.
`

func writeTables(ctx context.Context, directory string, e precision) error {
	tables, err := publishedTables()
	if err != nil {
		return err
	}
	page := preface
	for _, t := range tables {
		text, differing, err := t.recompute(ctx, e)
		if err != nil {
			return fmt.Errorf("%s: %w", t.title, err)
		}
		page += text
		fmt.Printf("%2d of %2d rows agree: %s\n", len(t.rows)-differing, len(t.rows), t.title)
	}
	return os.WriteFile(filepath.Join(directory, "tables.md"), []byte(page), 0o644)
}

// recompute returns the table in Markdown, and how many of its rows differ.
func (t *table) recompute(ctx context.Context, e precision) (text string, differing int, err error) {
	var results []*engine.DistResult
	notes := ""
	for _, method := range t.methods {
		r := t.request
		r.Method, r.RelError, r.Seed = method, &e.relError, new(seed)
		result, err := engine.Dist(ctx, r)
		if err != nil {
			return "", 0, err
		}
		results = append(results, result)
		for _, warning := range result.Warnings {
			notes += fmt.Sprintf("\n%s: %s.\n", method, warning)
		}
	}
	h := results[0].Header
	problem := slices.DeleteFunc([]string{h.Model, h.Region, h.Window, h.Filter, h.Boundary, h.StatisticName}, func(s string) bool { return s == "" })
	columns := slices.Concat(t.columns, t.methods, []string{""})
	text = fmt.Sprintf("\n## %s\n\n`%s`\n\n", t.title, strings.Join(problem, "` `")) + markdownRow(columns) + markdownRow(slices.Repeat([]string{"---"}, len(columns)))
	for i, row := range t.rows {
		cells := slices.Clone(row)
		for _, result := range results {
			cells = append(cells, format(result.Rows[i], t.decimals()))
		}
		theirs, err1 := t.number(i, "Haiman")
		theirError, err2 := t.number(i, "Error")
		if err := errors.Join(err1, err2); err != nil {
			return "", 0, err
		}
		mark, ours := "", results[0].Rows[i]
		if math.Abs(theirs-ours.CDF) > theirError+*ours.Error+math.Pow10(-t.decimals()) {
			mark, differing = "≠", differing+1
		}
		text += markdownRow(append(cells, mark))
	}
	return text + notes, differing, nil
}

func markdownRow(cells []string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

func format(row engine.DistRow, decimals int) string {
	switch {
	case strings.HasPrefix(row.Method, "bounds"):
		return fmt.Sprintf("%.*f to %.*f", decimals, 1-row.Upper, decimals, 1-row.Lower)
	case row.Error == nil || row.Method == "exact":
		return fmt.Sprintf("%.*f", decimals, row.CDF)
	}
	return fmt.Sprintf("%.*f ± %.1e", decimals, row.CDF, *row.Error)
}

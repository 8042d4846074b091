package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scanstat/scanstat/engine"
)

// A spelling goes on after its name, so the shell must not add a space.
const noSpaceAfter = cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace

var (
	completeWindow = completeSpellingOrFile("circle:R", "annulus:OUTER,INNER", "ellipse:ROW_RADIUS,COL_RADIUS", "polygon:R,C/R,C/R,C...")
	completeFile   = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)
)

// completerOf suggests an option's choices, or else what its placeholder stands for.
func completerOf(info engine.OptionInfo) cobra.CompletionFunc {
	switch {
	case info.Placeholder == "FILE":
		return completeFile
	case info.Placeholder == "LAW":
		return completeSpellings(slices.Concat(schema.CellModels, schema.PointModels))
	case info.Type == "window" && info.Choices == nil:
		return completeWindow
	case info.Type == "window":
		return completeSpellingOrFile(info.Choices...)
	}
	return completeSpellings(info.Choices)
}

// completeNull suggests each family without its parameters, which test can fit.
func completeNull(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	families := []string{"empirical"}
	for _, spelling := range slices.Concat(schema.CellModels, schema.PointModels) {
		family, _, _ := strings.Cut(spelling, ":")
		families = append(families, family)
	}
	return families, noSpaceAfter
}

func completeSpellings(spellings []string) cobra.CompletionFunc {
	suggestions := withHints(spellings)
	if slices.Equal(suggestions, spellings) {
		return completeWords(spellings...)
	}
	return cobra.FixedCompletions(suggestions, noSpaceAfter)
}

// withHints turns the parameters of a spelling, which are in capitals, into the shell's hint.
func withHints(spellings []string) []string {
	suggestions := slices.Clone(spellings)
	for i, spelling := range spellings {
		if name, parameters, found := strings.Cut(spelling, ":"); found && parameters == strings.ToUpper(parameters) {
			suggestions[i] = name + ":\t" + parameters
		}
	}
	return suggestions
}

func completeWords(words ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
}

func completeBackend(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	names := []string{"auto"}
	for _, backend := range engine.Info().Backends {
		if backend.Available {
			names = append(names, backend.Name)
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func completeSpellingOrFile(spellings ...string) cobra.CompletionFunc {
	spellings = append(withHints(spellings), filePrefix+"\tPATH")
	return func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		if path, isFile := strings.CutPrefix(typed, filePrefix); isFile {
			return fileSpellings(path), noSpaceAfter
		}
		return spellings, noSpaceAfter
	}
}

// fileSpellings lists the file:PATH spellings whose PATH starts with path.
func fileSpellings(path string) []string {
	folder, _ := filepath.Split(path)
	entries, _ := os.ReadDir(filepath.Clean(folder)) // an unreadable folder offers nothing
	var spellings []string
	for _, entry := range entries {
		spelling := filePrefix + folder + entry.Name()
		if entry.IsDir() {
			spelling += string(filepath.Separator)
		}
		if strings.HasPrefix(spelling, filePrefix+path) {
			spellings = append(spellings, spelling)
		}
	}
	return spellings
}

package gridfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
	"github.com/scanstat/scanstat/engine"
)

// readLong reads a table with a row for each cell. Without coordinates, the rows are a series.
func (t *table) readLong() error {
	if err := t.removeColumnLabels(); err != nil {
		return err
	}
	indices, err := t.longColumns()
	if err != nil {
		return err
	}
	axes := len(t.Coords)
	columns, err := t.readColumns(indices[:axes], indices[axes])
	if err != nil {
		return err
	}
	value := columns[axes]
	t.Notes = append(t.Notes, "column "+value.name)
	if axes > 0 {
		return t.layOnLattice(columns[:axes], value)
	}
	if blank := t.firstBlankLine(); blank != 0 && t.columns() == 1 {
		return blankInSeries(blank)
	}
	// A series may also start or end with a missing cell.
	t.warnOfEmptyRecords(t.rows[0].line-1, t.rows[len(t.rows)-1].line+1, "write NA in it if it is a missing cell")
	t.Array = engine.Array{Shape: []int{len(value.values)}, Values: value.values}
	return t.dateSeries()
}

// longColumns returns the indices of the coordinates, and last that of the values.
func (t *table) longColumns() ([]int, error) {
	if t.Value != "" {
		return t.findColumns(append(slices.Clone(t.Coords), t.Value)...)
	}
	indices, err := t.findColumns(t.Coords...)
	if err != nil {
		return nil, err
	}
	if slices.Contains(indices, 0) { // which is then no column of row names
		t.RowNames = No
	}
	others := slices.DeleteFunc(t.unlabelledColumns(), func(index int) bool { return slices.Contains(indices, index) })
	if len(others) != 1 {
		return nil, fmt.Errorf("it has %d columns besides its coordinates; name that of the values with %s", len(others), t.flag("value", "COL"))
	}
	return append(indices, others[0]), nil
}

func (t *table) layOnLattice(coordinates []parsedColumn, value parsedColumn) error {
	isLikeData := len(t.Like.Lattice) == len(coordinates)
	shape := make([]int, len(coordinates))
	for i, s := range coordinates {
		axis, err := fitAxis(s)
		if isLikeData {
			axis, err = t.Like.Lattice[i], nil
		}
		if err != nil {
			return err
		}
		t.Lattice, shape[i] = append(t.Lattice, axis), axis.size
		t.Notes = append(t.Notes, axis.String())
	}
	cells, err := raster.CountCells(shape...)
	if err == nil && !isLikeData && cells > max(smallGridCells, maxCellsPerRow*len(t.rows)) {
		err = fmt.Errorf("its %d rows span a grid of shape %v, want a row for each cell", len(t.rows), shape)
	}
	if err != nil {
		return fmt.Errorf("%w; if the rows are events, give --points", err)
	}
	values, rowOf := slices.Repeat([]float64{math.NaN()}, cells), make([]int32, cells) // rowOf counts from 1
	for i, x := range value.values {
		rank := 0
		for k, axis := range t.Lattice {
			index, ok := axis.index(coordinates[k].values[i])
			if !ok {
				return coordinates[k].cells[i].errorf("want a cell of the data's grid, which has %v", axis)
			}
			rank = rank*axis.size + index
		}
		if earlier := rowOf[rank]; earlier != 0 {
			return fmt.Errorf("rows %d and %d are the same cell, want one row for each; if the rows are events, give --points",
				t.rows[earlier-1].line, t.rows[i].line)
		}
		values[rank], rowOf[rank] = x, int32(i+1)
	}
	if first := slices.Index(rowOf, 0); first >= 0 {
		absent := fmt.Sprintf("%d of the %d cells have no row, the first being %s of the grid", cells-len(t.rows), cells, raster.DescribeCell(shape, first))
		if !t.allowsMissing() {
			return fmt.Errorf("%s; want a row for each%s", absent, t.serialAdvice(coordinates...))
		}
		t.warnf("%s; they were read as missing, so list them if they are 0%s", absent, t.serialAdvice(coordinates...))
	}
	t.Array = engine.Array{Shape: shape, Values: values}
	for i, axis := range t.Lattice {
		t.addCoordinate(axis.coordinate(i, coordinates[i].values))
	}
	return nil
}

package gridfile

// Kind is what a file is read as.
type Kind int

const (
	Complete     Kind = iota // a grid with a number in every cell
	Observations             // a grid that may have missing cells
	Mask                     // a complete grid; a black and white image is 0 and 1
	Points                   // an event in each row
)

// Answer settles whether a file has something.
type Answer int

const (
	Guess Answer = iota
	Yes
	No
)

// Options settle what a file leaves ambiguous. The zero value settles nothing.
type Options struct {
	Kind Kind

	Value  string   // the column of values in a long table: a name, or a number from 1
	Coords []string // the columns of cell indices or of coordinates
	Sheet  string   // a name, or a number from 1
	HDU    string   // of a FITS file: a name, or a number from 0

	Header, RowNames Answer
	Encoding         string // one that [CheckEncoding] accepts
	Decimal          byte   // '.' or ','
	DateOrder        string // one of [DateOrders]
	SerialDates      bool   // a coordinate has dates as a spreadsheet's serial numbers
	Located          bool   // labels and dates are wanted as coordinates, which the engine checks for gaps
	Timed            bool   // the window is a length of time, so that a column of dates is the coordinate

	// Like is the data, if this is its baseline. A long table is laid on the same lattice.
	Like Content
	// Scope stands before a flag's value in messages, as in --header baseline=no.
	Scope string
}

// flag spells the flag that would set an option for this file.
func (o *Options) flag(name, value string) string { return "--" + name + " " + o.Scope + value }

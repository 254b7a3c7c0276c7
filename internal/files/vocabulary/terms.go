package vocabulary

// Term is something that a word can say of a column. vocabulary.txt lists each one's spellings.
type Term string

// What a column says of the time.
const (
	Stamp       Term = "stamp"        // when a row was written
	Running     Term = "running"      // a time that counts from some start, and so is no date
	OtherMoment Term = "other moment" // a date and a time that are not the row's
	Counter     Term = "counter"      // the row's number
	Year        Term = "year"         // a column for one part of a stamp, as are the next six
	Month       Term = "month"
	Day         Term = "day"
	DayOfYear   Term = "day of year"
	Hour        Term = "hour"
	Minute      Term = "minute"
	Second      Term = "second"
	UTC         Term = "utc"
)

// The quantities, which are also what units measure.
const (
	Time          Term = "time"        // a length of time, in seconds
	Share         Term = "share"       // of 1
	Temperature   Term = "temperature" // in kelvins
	Frequency     Term = "frequency"   // in hertz
	Voltage       Term = "voltage"     // in volts
	OtherQuantity Term = "other quantity"
)

// What else a log's column may hold.
const (
	Load         Term = "load"
	VagueLoad    Term = "vague load" // confirms a load, but does not name one
	Idle         Term = "idle"
	LoadAverage  Term = "load average"
	CPUState     Term = "cpu state"    // a part of the load, such as the user's
	NotTheLoad   Term = "not the load" // makes a load something else's than the CPUs'
	Whole        Term = "whole"        // the load of all cores together
	AnyClock     Term = "any clock"
	CPUClock     Term = "cpu clock" // is the CPUs' clock, unless another word says otherwise
	AnyVoltage   Term = "any voltage"
	CPUVoltage   Term = "cpu voltage"
	CPUSupply    Term = "cpu supply"     // makes a clock or a voltage surely the CPUs'
	NotTheSupply Term = "not the supply" // makes it another's, or a bound
	Throttling   Term = "throttling"
	Power        Term = "power"
	State        Term = "state"    // a flag or a level, even if it is a thermal one
	Resource     Term = "resource" // the use of memory or the network
	Weather      Term = "weather"  // what a room's sensor measures beside the temperature
	Value        Term = "value"    // a name that says nothing
	Instructions Term = "instructions"
	Label        Term = "label" // names a row's sensor
	Place        Term = "place" // says where that is
	UnitColumn   Term = "unit"  // gives its unit
)

// Whose a temperature is, and whether it is a reading at all.
const (
	Limit         Term = "limit"         // a limit, a distance or a prediction
	MaybeALimit   Term = "maybe a limit" // a limit if it never moves
	Warning       Term = "warning"       // what a script prints before a high reading
	Die           Term = "die"           // a sensor on the CPUs' die
	Control       Term = "control"       // AMD's Tctl
	CPU           Term = "cpu"           // the processor's, measured somewhere
	BareCPU       Term = "bare cpu"      // alone, could be its temperature or its load
	Cluster       Term = "cluster"       // tells one group of cores from another
	GPU           Term = "gpu"
	Discrete      Term = "discrete"         // a GPU that may be a chip of its own
	SystemOnAChip Term = "system on a chip" // a sensor that only those have
	NPU           Term = "npu"
	Zone          Term = "zone"      // a thermal zone of the kernel
	Elsewhere     Term = "elsewhere" // any other device
	Air           Term = "air"
	BareAir       Term = "bare air" // alone, is the air's temperature
	Outdoors      Term = "outdoors"
	Summary       Term = "summary" // of several sensors
)

// What a column of weather holds.
const (
	WeatherAir   Term = "weather air" // the air's temperature, as only weather files name it
	NotTheAir    Term = "not the air" // another temperature, such as the dew point
	AboutAValue  Term = "about a value"
	Mean         Term = "mean"
	Highest      Term = "highest"
	Lowest       Term = "lowest"
	Daily        Term = "daily"
	Sun          Term = "sun" // the global horizontal irradiance
	Longitude    Term = "longitude"
	TimeZone     Term = "time zone" // of the stamps
	SiteTimeZone Term = "site time zone"
	Station      Term = "station"
)

// What a word of a mission says.
const (
	ShortTemperature Term = "short temperature" // T, which in a log is the time
	Activity         Term = "activity"
	Junction         Term = "junction"
	OffTheDie        Term = "off the die"
	Powered          Term = "powered"
	Mode             Term = "mode"
	Count            Term = "count" // how often a row is repeated
	NumberWord       Term = "number word"
	BesideThePoint   Term = "beside the point"
	Derived          Term = "derived" // worked out from the mission, or a limit on it
	Rise             Term = "rise"
	Doubtful         Term = "doubtful" // a mode of the mission, or a test that it is compared with
	Life             Term = "life"
	Alternative      Term = "alternative" // one of several cases
	Hotter           Term = "hotter"      // compares one temperature with another
	Margin           Term = "margin"      // asks for something to be added
	Included         Term = "included"    // says that it has been
	APlace           Term = "a place"     // in a sentence, is where temperatures were measured
	Occasion         Term = "occasion"    // as in "per trip"
	Repeats          Term = "repeats"
	TheRest          Term = "the rest" // speaks of time that has no figure
	While            Term = "while"    // begins a row's label
	ActivityName     Term = "activity name"
)

// Words that change nothing, and one for the user to have a column left out.
const (
	falseFriend    Term = "false friend"
	Filler         Term = "filler"
	logFiller      Term = "log filler"
	SentenceFiller Term = "sentence filler"
	Ignore         Term = "ignore"
)

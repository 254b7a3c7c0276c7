package policy

import (
	"errors"
	"math"

	"github.com/lifebank/lifebank/ramp"
)

// minMove is the least change of log power that is worth a switch. It is what
// keeps a degree or two of sensor noise from moving the cap.
const minMove = 0.035

// levelTable is a domain's operating points, each relative to the top one.
type levelTable struct {
	points   []ramp.Point
	speed    []float64
	power    []float64 // V²·f
	logPower []float64
}

func newLevelTable(points []ramp.Point) (levelTable, error) {
	l := levelTable{points: points}
	if len(points) == 0 {
		return l, errors.New("there are no operating points")
	}
	top := points[len(points)-1]
	for i, p := range points {
		if !(p.Frequency > 0 && p.Voltage > 0) || i > 0 && (p.Frequency <= points[i-1].Frequency || p.Voltage < points[i-1].Voltage) {
			return l, errors.New("operating points must rise in frequency and not fall in voltage")
		}
		s, v := float64(p.Frequency/top.Frequency), float64(p.Voltage/top.Voltage)
		l.speed = append(l.speed, s)
		l.power = append(l.power, s*v*v)
		l.logPower = append(l.logPower, math.Log(s*v*v))
	}
	return l, nil
}

func (l *levelTable) top() int { return len(l.points) - 1 }

// atOrUnder returns the fastest level that is no faster than f, or the slowest.
func (l *levelTable) atOrUnder(f ramp.Hertz) (level int) {
	for level < l.top() && l.points[level+1].Frequency <= f {
		level++
	}
	return level
}

// band returns the range of log power for which level stays in force.
func (l *levelTable) band(level int) (lo, hi float64) {
	at := l.logPower[level]
	lo, hi = math.Inf(-1), 0
	if level > 0 {
		lo = max(at-max(minMove, 0.6*(at-l.logPower[level-1])), l.logPower[0])
	}
	if level < l.top() {
		hi = min(0, at+max(minMove, 0.6*(l.logPower[level+1]-at)))
	}
	return lo, hi
}

// chooseLevel returns the level for a log power, staying at from where it can.
func (l *levelTable) chooseLevel(logPower float64, from int) int {
	if logPower >= 0 {
		return l.top()
	}
	if lo, hi := l.band(from); logPower > lo && logPower < hi {
		return from
	}
	level := from
	for level > 0 && logPower < (l.logPower[level]+l.logPower[level-1])/2 {
		level--
	}
	for level < l.top() && logPower > (l.logPower[level]+l.logPower[level+1])/2 {
		level++
	}
	return level
}

package cooling_test

import (
	"cmp"
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lifebank/lifebank/internal/core/cooling"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/testutil/fixture"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// halfAgain is the trial box's rise once its sink's resistance has grown by half: 40 K, of which 70% grows.
const halfAgain = 40 * (0.3 + 0.7*1.5)

func steady(share float64) series { return func(ramp.Seconds) float64 { return share } }

// dailyCycle is a synthetic load that rises and falls with the day, and wavers from one five minutes to the next.
func dailyCycle() series {
	rng, shares := rand.New(rand.NewPCG(1, 6)), make([]float64, 7*288)
	for i := range shares {
		shares[i] = 0.4 + 0.1*wave(ramp.Seconds(i)*5*ramp.Minute-8*ramp.Hour, ramp.Day) + 0.05*rng.NormFloat64()
	}
	return repeating(shares)
}

func last(verdicts []verdict) verdict { return verdicts[len(verdicts)-1] }

func wantState(t *testing.T, v verdict, want status.CoolingState) {
	t.Helper()
	if v.State != want {
		t.Fatalf("on day %d the cooling is %+v, not %s", v.day, *v.Cooling, want)
	}
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates years, and starts no goroutine")
	}
}

func TestASinkThatGetsWorseByHalfIsFoundAndDated(t *testing.T) {
	for name, c := range map[string]struct {
		load       series
		withinDays int
	}{"bursts": {bursts(1), 10}, "a daily cycle": {dailyCycle(), 35}} {
		t.Run(name, func(t *testing.T) {
			b := trialBox(outdoors, c.load)
			b.dust = from(50*ramp.Day, 1.5)
			verdicts := b.verdicts(100)
			wantState(t, verdicts[48], status.CoolingSteady)
			fixture.Within(t, "the day on which it is found", float64(firstIn(verdicts, status.CoolingWorse).day), 50+float64(c.withinDays)/2, float64(c.withinDays)/2)
			v := last(verdicts)
			wantState(t, v, status.CoolingWorse)
			fixture.Within(t, "the day of the change", *v.Since/ramp.Day, 50, 7)
			fixture.Near(t, "the rise", v.Rise, halfAgain, 0.07)
			fixture.Near(t, "the rise before", v.Before, 40, 0.07)
			fixture.Near(t, "the ratio", *v.RiseRatio, halfAgain/40, 0.07)
		})
	}
}

func TestFirmwareThatHoldsTheChipHidesNoChange(t *testing.T) {
	b := trialBox(steady(30), bursts(1))
	b.holdsAt, b.dust = 80, from(21*ramp.Day, 1.5) // full load would take it to 82 °C at first
	v := last(b.verdicts(31))
	wantState(t, v, status.CoolingWorse)
	fixture.Near(t, "the rise", v.Rise, halfAgain, 0.15)
}

func TestAChangeStaysFoundThroughTheSeasonsAndInBoundedRoom(t *testing.T) {
	skipIfShort(t)
	b, w := trialBox(func(at ramp.Seconds) float64 { return outdoors(at + ramp.Year/2) }, bursts(1)), new(cooling.Watch)
	b.dust = from(40*ramp.Day, 1.5)
	verdicts := b.watch(w, 800)
	for _, v := range verdicts[50:] {
		wantState(t, v, status.CoolingWorse)
	}
	fixture.Near(t, "the ratio after two years", *last(verdicts).RiseRatio, halfAgain/40, 0.05)
	if saved, err := json.Marshal(w.Save()); err != nil || len(saved) > 24000 {
		t.Errorf("it saves %d bytes (%v)", len(saved), err)
	}
}

func TestSlowDustIsFound(t *testing.T) {
	skipIfShort(t)
	b := trialBox(outdoors, bursts(1))
	b.dust = func(at ramp.Seconds) float64 { return 1 + 0.5*float64(at/ramp.Year) }
	v := last(b.verdicts(365))
	wantState(t, v, status.CoolingWorse)
	fixture.Near(t, "the ratio", *v.RiseRatio, halfAgain/40, 0.07)
	fixture.Within(t, "the day on which it began", *v.Since/ramp.Day, 0, 45)
}

func TestNothingButTheCoolingRaisesAnAlarm(t *testing.T) {
	skipIfShort(t)
	fromSummer := func(at ramp.Seconds) float64 { return outdoors(at + ramp.Year/2) }
	for name, change := range map[string]func(*box){
		"seasons and leakage": func(b *box) { b.air, b.leakage = outdoors, 0.3 },
		"more work": func(b *box) {
			load := b.load
			b.load = func(at ramp.Seconds) float64 { return min(1, load(at)+0.4*oneIf(at > 60*ramp.Day)) }
		},
		"less work on a chip whose half load makes most of the heat": func(b *box) {
			load := dailyCycle()
			b.bow = 0.2
			b.load = func(at ramp.Seconds) float64 { return load(at) + 0.3 - 0.45*oneIf(at > 60*ramp.Day) }
			b.air = func(at ramp.Seconds) float64 { return room(at) + 18*oneIf(at > 60*ramp.Day) } // which leaves it as hot
		},
		"work that comes in longer runs": func(b *box) {
			long, rng := b.load, rand.New(rand.NewPCG(1, 7))
			b.air, b.sinkTime = room, 2400
			b.load = func(at ramp.Seconds) float64 {
				if at < 100*ramp.Day {
					return 0.2 + 0.15*wave(at, 17*ramp.Minute) + 0.05*rng.Float64()
				}
				return long(at)
			}
		},
		"a fan that ramps":        func(b *box) { b.fan = rampingFan(40, 70, 2) },
		"a fan that switches":     func(b *box) { b.fan = switchedFan(65, 58, 2) },
		"caps":                    func(b *box) { b.capAbove, b.clockExponent, b.load = 45, 1.3, dailyCycle() },
		"caps that cool less":     func(b *box) { b.air, b.capAbove, b.clockExponent = outdoors, 35, 0.6 },
		"firmware that throttles": func(b *box) { b.holdsAt = 76 },
		"a load as smooth as the air": func(b *box) {
			b.load = func(at ramp.Seconds) float64 { return 0.5 + 0.3*wave(at-9*ramp.Hour, ramp.Day) }
			b.air = func(at ramp.Seconds) float64 { return 20 + float64(2+30*at/ramp.Year)*wave(at-9*ramp.Hour, ramp.Day) }
		},
		"a thermostat, with a sensor in the air": func(b *box) { b.load, b.hasAirSensor, b.fan = steady(0.5), true, rampingFan(58, 62, 2.5) },
	} {
		b := trialBox(fromSummer, bursts(1))
		change(&b)
		verdicts := b.verdicts(220)
		for _, state := range []status.CoolingState{status.CoolingWorse, status.CoolingBetter} {
			if v := firstIn(verdicts, state); v.day > 0 {
				t.Errorf("with %s, on day %d: %+v", name, v.day, *v.Cooling)
			}
		}
	}
}

func TestARiseThatComesBackEachSummerIsNoAlarm(t *testing.T) {
	skipIfShort(t)
	// In winter the fan is within its range, and takes up a part of each change. In summer it is at its top speed.
	b := trialBox(func(at ramp.Seconds) float64 { return outdoors(at + ramp.Year/2) }, dailyCycle())
	b.fan = rampingFan(45, 57, 2.5)
	if v := firstIn(b.verdicts(2*365), status.CoolingWorse); v.day > 0 {
		t.Errorf("on day %d: %+v", v.day, *v.Cooling)
	}
}

func TestNoQuirkOfALogChangesTheRise(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 8))
	for name, spoil := range map[string]func(*cooling.Reading){
		"missing temperatures": func(r *cooling.Reading) { r.Temperature *= ramp.Kelvin(oneIf(rng.Float64() > 0.3)) },
		"missing loads": func(r *cooling.Reading) {
			if rng.Float64() < 0.3 {
				r.Use = math.NaN()
			}
		},
		"an air sensor that has been moved": func(r *cooling.Reading) { r.Air -= 8 },
		"an air sensor that sticks":         func(r *cooling.Reading) { r.Air = ramp.Celsius(0) },
	} {
		var w cooling.Watch
		b := trialBox(outdoors, bursts(1))
		b.hasAirSensor = true
		b.run(40*ramp.Day, func(r *cooling.Reading) {
			if r.Start > 21*ramp.Day {
				spoil(r)
			}
			w.Observe(r)
		})
		wantState(t, verdict{w.Status(), 40}, status.CoolingSteady)
		fixture.Near(t, "the rise with "+name, w.Status().Rise, 40, 0.06)
	}
}

func TestAnHourlyJobThatStartsWithinARowIsReadRight(t *testing.T) {
	for _, offset := range []ramp.Seconds{0, ramp.Minute} {
		var w cooling.Watch
		var sum float64
		b := trialBox(steady(23), func(at ramp.Seconds) float64 { return oneIf(int(at+offset+30)%3600 < 1200) })
		b.step = 30
		b.run(15*ramp.Day, func(r *cooling.Reading) { // each row has the last minute's mean load, and the temperature at its end
			if sum += r.Use; int(r.Start)%60 == 30 {
				r.Start, r.Span, r.Use, sum = r.Start-30, ramp.Minute, sum/2, 0
				w.Observe(r)
			}
		})
		fixture.Near(t, "the rise", w.Status().Rise, 40, 0.15)
	}
}

func TestAChangeThatCanNoLongerBeSeenIsUnknown(t *testing.T) {
	load := bursts(1)
	b := trialBox(room, func(at ramp.Seconds) float64 { return load(at) * oneIf(at < 30*ramp.Day) })
	b.dust = from(20*ramp.Day, 1.5)
	verdicts := b.verdicts(50)
	wantState(t, verdicts[35], status.CoolingWorse)
	wantState(t, last(verdicts), status.CoolingUnknown)
}

func TestASteadyLoadNeedsASensorInTheAir(t *testing.T) {
	b := trialBox(outdoors, steady(0.5))
	b.dust = from(30*ramp.Day, 1.5)
	for _, v := range b.verdicts(45)[2:] {
		if v.State != status.CoolingUnknown || v.Doubt != status.DoubtSteadyLoad || v.RiseRatio != nil {
			t.Fatalf("on day %d: %+v", v.day, *v.Cooling)
		}
	}
	b.hasAirSensor = true
	verdicts := b.verdicts(45)
	wantState(t, verdicts[28], status.CoolingSteady)
	v := last(verdicts)
	wantState(t, v, status.CoolingWorse)
	fixture.Near(t, "the rise over the air", v.Rise, (12+20)*halfAgain/40, 0.02)
	fixture.Within(t, "the day of the change", *v.Since/ramp.Day, 30, 1)
}

func TestABadlyAssembledBoxIsFoundOnItsFirstDays(t *testing.T) {
	withAir := trialBox(outdoors, steady(0.5))
	withAir.hasAirSensor = true
	for _, b := range []box{trialBox(outdoors, bursts(1)), withAir} {
		for factor, want := range map[float64]status.CoolingState{1: status.CoolingSteady, 1.5: status.CoolingWorse, 0.6: status.CoolingBetter} {
			var w cooling.Watch
			w.Configure(cooling.Settings{Board: cooling.Board{Added: 40, Range: 2, Idle: 12}})
			b.dust = from(0, factor)
			v := last(b.watch(&w, 3))
			wantState(t, v, want)
			fixture.Near(t, "the ratio", *v.RiseRatio, 0.3+0.7*factor, 0.05)
		}
	}
}

func TestARepairIsToldAndAnyStateCanBeAccepted(t *testing.T) {
	resistances := func(afterRepair float64) series {
		return func(at ramp.Seconds) float64 {
			return []float64{1, 2, afterRepair, 2}[min(int(at/(30*ramp.Day)), 3)]
		}
	}
	b, w := trialBox(room, bursts(1)), new(cooling.Watch)
	b.dust = resistances(1.4)
	wantState(t, last(b.verdicts(90)), status.CoolingWorse) // the repair left it worse than it was

	b.dust = resistances(1)
	verdicts := b.watch(w, 120)
	repaired := verdicts[88]
	wantState(t, repaired, status.CoolingBetter)
	fixture.Within(t, "the day of the repair", *repaired.Since/ramp.Day, 60, 2)
	fixture.Near(t, "the rise before the repair", repaired.Before, 68, 0.06)
	fixture.Near(t, "the ratio to the first weeks", *repaired.RiseRatio, 1, 0.03)
	wantState(t, last(verdicts), status.CoolingWorse)
	fixture.Within(t, "the day of the second fault", *last(verdicts).Since/ramp.Day, 90, 2)

	w.Configure(cooling.Settings{BaselineFrom: 92 * ramp.Day})
	wantState(t, verdict{w.Status(), 120}, status.CoolingSteady)
	w.Configure(cooling.Settings{})
	wantState(t, verdict{w.Status(), 120}, status.CoolingWorse)
}

func TestARepairIsToldUnderADailyCycleToo(t *testing.T) {
	b := trialBox(room, dailyCycle())
	b.dust = func(at ramp.Seconds) float64 { return 1 + 0.5*float64(int(at/(50*ramp.Day))%2) }
	verdicts := b.verdicts(200)
	for day, want := range map[int]status.CoolingState{50: status.CoolingSteady, 100: status.CoolingWorse, 150: status.CoolingBetter, 200: status.CoolingWorse} {
		wantState(t, verdicts[day-1], want)
	}
}

func TestAWatchThatIsSavedEveryFewHoursStillFindsAChange(t *testing.T) {
	b, w := trialBox(outdoors, bursts(1)), cooling.Watch{}
	b.dust = from(20*ramp.Day, 1.5)
	b.run(30*ramp.Day, func(r *cooling.Reading) {
		w.Observe(r)
		if int(r.Start/ramp.Minute)%(7*60) != 0 {
			return
		}
		var saved cooling.Saved
		text, err := json.Marshal(w.Save())
		if err := cmp.Or(err, json.Unmarshal(text, &saved)); err != nil {
			t.Fatal(err)
		}
		w = cooling.Resume(saved)
	})
	wantState(t, verdict{w.Status(), 30}, status.CoolingWorse)
	fixture.Near(t, "the ratio", *w.Status().RiseRatio, halfAgain/40, 0.06)
}

func TestAnotherBlocksHeatIsNotTheCPUs(t *testing.T) {
	var w cooling.Watch
	load := bursts(1)
	b := trialBox(room, func(at ramp.Seconds) float64 { return load(at) * (0.6 + 0.4*oneIf(at > 20*ramp.Day)) })
	b.run(35*ramp.Day, func(r *cooling.Reading) { // from day 20, the GPU works whenever the CPUs do
		r.Use, r.GPU, r.HasBlocks = load(r.Start), load(r.Start)*oneIf(r.Start > 20*ramp.Day), true
		w.Observe(r)
	})
	if c := w.Status(); c.State != status.CoolingUnknown || c.Doubt != status.DoubtConditions {
		t.Errorf("the cooling is %+v", *c)
	}
}

func TestReadingsThatCannotTellSaySo(t *testing.T) {
	for want, r := range map[status.CoolingDoubt]cooling.Reading{
		status.DoubtNoLoad: {Span: 60, Use: math.NaN()}, status.DoubtSparse: {Span: ramp.Hour}, status.DoubtEarly: {Span: 60},
	} {
		var w cooling.Watch
		r.Temperature, r.Power = 320, 1
		w.Observe(&r)
		if c := w.Status(); c.State != status.CoolingUnknown || c.Doubt != want {
			t.Errorf("%+v gives %+v, not %s", r, *c, want)
		}
	}
}

// piLog returns the use and the temperature of each second.
func piLog(t *testing.T, name string) (rows [][2]float64) {
	unzipped, err := gzip.NewReader(strings.NewReader(fixture.Read(t, "boards/pi3b-"+name+".csv.gz")))
	if err != nil {
		t.Fatal(err)
	}
	table, err := csv.NewReader(unzipped).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range table[1:] {
		percent, noUse := strconv.ParseFloat(row[slices.Index(table[0], "usage")], 64)
		celsius, noTemperature := strconv.ParseFloat(row[slices.Index(table[0], "temp")], 64)
		if noUse == nil && noTemperature == nil {
			rows = append(rows, [2]float64{percent / 100, celsius})
		}
	}
	return rows
}

func TestARealPiIsFoundToHaveLostItsFan(t *testing.T) {
	skipIfShort(t)
	for _, kinds := range [][]string{{"cycles"}, {"cycles", "random"}} {
		for _, pause := range []ramp.Seconds{0, 10 * ramp.Minute} {
			var w cooling.Watch
			r := cooling.Reading{Span: 1, Speed: 1, Power: 1}
			repeat := func(enclosure string, until ramp.Seconds) verdict {
				var logs [][][2]float64
				for _, kind := range kinds {
					logs = append(logs, piLog(t, enclosure+"-"+kind))
				}
				for turn := 0; r.Start < until; turn, r.Start = turn+1, r.Start+pause {
					for _, row := range logs[turn%len(logs)] {
						r.Use, r.Temperature = row[0], ramp.Celsius(row[1])
						w.Observe(&r)
						r.Start++
					}
				}
				t.Logf("%s %v with pauses of %v s: %+v", enclosure, kinds, pause, *w.Status())
				return verdict{w.Status(), int(until / ramp.Day)}
			}
			wantState(t, repeat("fan", 21*ramp.Day), status.CoolingSteady)
			v := repeat("vented", 31*ramp.Day)
			wantState(t, v, status.CoolingWorse)
			fixture.Within(t, "the day of the change", *v.Since/ramp.Day, 21, 2)
		}
	}
}

func TestAFanThatStandsStillWhileItIsAskedToTurnIsReported(t *testing.T) {
	for name, c := range map[string]struct {
		before, after sensors.Fan
		isStalled     bool
	}{
		"it stops":                 {sensors.Fan{RPM: 900, Drive: 0.5}, sensors.Fan{Drive: 0.5}, true},
		"it never turned":          {sensors.Fan{Alone: true}, sensors.Fan{Drive: 1, Alone: true}, true},
		"it is stopped on purpose": {sensors.Fan{RPM: 900, Drive: 0.5}, sensors.Fan{}, false},
		"it is hardly driven":      {sensors.Fan{RPM: 900, Drive: 0.5}, sensors.Fan{Drive: 0.1}, false},
		"a header is empty":        {sensors.Fan{Drive: 1}, sensors.Fan{Drive: 1}, false},
	} {
		var w cooling.Watch
		c.before.Name, c.after.Name = "fan1", "fan1"
		w.ObserveFans([]sensors.Fan{c.before}, 5)
		w = cooling.Resume(w.Save())
		turning, resting := sensors.Fan{Name: "fan1", RPM: 900}, sensors.Fan{Name: "fan1", Alone: c.after.Alone}
		for _, step := range []struct {
			fan       sensors.Fan
			seconds   int
			isStalled bool
		}{{c.after, 25, false}, {c.after, 10, c.isStalled}, {resting, 60, c.isStalled}, {turning, 5, false}} {
			for range step.seconds / 5 {
				w.ObserveFans([]sensors.Fan{step.fan}, 5)
			}
			if got := w.Status(); (got.State == status.CoolingWorse) != step.isStalled || slices.Contains(got.StalledFans, "fan1") != step.isStalled {
				t.Errorf("where %s, after %+v: %+v", name, step, *got)
			}
		}
	}
}

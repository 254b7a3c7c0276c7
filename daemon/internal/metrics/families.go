// Package metrics exports a status to Prometheus.
package metrics

import (
	"cmp"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/lifebank/lifebank/internal/core/status"
)

// maxClockSeries bounds the series by domain. Past it, only the first clock of
// each set that is capped together is exported.
const maxClockSeries = 32

// emit adds one series of a family.
type emit func(value float64, labels ...string)

// family is one metric: its name after "lifebank_", and how to read it from a status.
type family struct {
	name, help string
	kind       prometheus.ValueType
	labels     []string
	read       func(*status.Status, emit)
}

func oneIf(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func gauge(name, help string, read func(*status.Status) float64) family {
	return family{name, help, prometheus.GaugeValue, nil, func(s *status.Status, e emit) { e(read(s)) }}
}

func timestamp(name, help string, read func(*status.Health) time.Time) family {
	return gauge(name, help, func(s *status.Status) float64 {
		if t := read(&s.Health); !t.IsZero() {
			return float64(t.UnixMilli()) / 1000
		}
		return 0
	})
}

// byAccount makes a family whose series are absent where has says so.
func byAccount(kind prometheus.ValueType, has func(*status.Account) bool) func(name, help string, read func(*status.Account) float64) family {
	return func(name, help string, read func(*status.Account) float64) family {
		return family{name, help, kind, []string{"account"}, func(s *status.Status, e emit) {
			for i := range s.Accounts {
				if a := &s.Accounts[i]; has == nil || has(a) {
					e(read(a), a.Name)
				}
			}
		}}
	}
}

func ofChip(name, help string, read func(*status.Account) float64) family {
	return family{name, help, prometheus.GaugeValue, nil, func(s *status.Status, e emit) {
		if a := s.ChipAccount(); a != nil {
			e(read(a))
		}
	}}
}

func byDomain(name, help string, read func(*status.Domain) float64) family {
	return family{name, help, prometheus.GaugeValue, []string{"domain"}, func(s *status.Status, e emit) {
		for i := range s.Domains {
			e(read(&s.Domains[i]), s.Domains[i].Name)
		}
	}}
}

func byClock(name, help string, read func(*status.Clock) float64) family {
	return family{name, help, prometheus.GaugeValue, []string{"domain"}, func(s *status.Status, e emit) {
		total := 0
		for _, d := range s.Domains {
			total += len(d.Clocks)
		}
		for _, d := range s.Domains {
			for i := range d.Clocks {
				if v := read(&d.Clocks[i]); v > 0 && (i == 0 || total <= maxClockSeries) {
					e(v, d.Clocks[i].Name)
				}
			}
		}
	}}
}

func accountFamilies() []family {
	hasPast := func(a *status.Account) bool { return a.Past != nil }
	always, counter := byAccount(prometheus.GaugeValue, nil), byAccount(prometheus.CounterValue, nil)
	now := byAccount(prometheus.GaugeValue, func(a *status.Account) bool { return a.Now != nil })
	past := byAccount(prometheus.GaugeValue, hasPast)
	return []family{
		always("balance_seconds", "Life banked, in seconds at the nominal point.", func(a *status.Account) float64 { return float64(a.Balance) }),
		counter("consumed_seconds_total", "Nominal life used. A corrected rating or prior use can lower it, so take rates of lifebank_booked_wear_seconds_total.", func(a *status.Account) float64 { return float64(a.Consumed) }),
		{
			"booked_wear_seconds_total", "Nominal life charged since the daemon started, as it was valued at the time. It never falls.",
			prometheus.CounterValue, []string{"account"}, func(s *status.Status, e emit) {
				for _, a := range s.Accounts {
					e(float64(s.Health.Booked[a.Name]), a.Name)
				}
			},
		},
		counter("observed_seconds_total", "Powered-on time with a reading.", func(a *status.Account) float64 { return float64(a.Observed) }),
		counter("unobserved_seconds_total", "Powered-on time without a reading, which never deposits.", func(a *status.Account) float64 { return float64(a.Unobserved) }),
		always("life_used_ratio", "Share of the rated life that has gone.", func(a *status.Account) float64 { return a.LifeUsed }),
		now("wear_ratio", "Rate of wear relative to the nominal point. Absent without a reading.", func(a *status.Account) float64 { return a.Now.WearRatio }),
		now("temperature_celsius", "The last reading. Absent without one.", func(a *status.Account) float64 { return a.Now.TemperatureCelsius }),
		past("equivalent_temperature_celsius", "The constant temperature that would have worn as much.", func(a *status.Account) float64 { return a.Past.EquivalentTemperatureCelsius }),
		past("projected_lifetime_seconds", "Whole powered-on life if the duty of about the last 90 days goes on.", func(a *status.Account) float64 { return float64(a.Past.ProjectedLifetime) }),
		past("thermal_cycles", "Thermal cycles of 2 K or more, counted by rainflow.", func(a *status.Account) float64 { return a.Past.ThermalCycles }),
		past("cycle_damage", "Their Coffin-Manson damage, in cycles from ambient to the nominal temperature.", func(a *status.Account) float64 { return a.Past.CycleDamage }),
		{
			"failure_rate_fit", "The account's share of the chip's failures in 1e9 hours by RAMP, relative to the profile's qualification, or else to 4000 at the nominal point.",
			prometheus.GaugeValue, []string{"account", "mechanism"}, func(s *status.Status, e emit) {
				for _, a := range s.Accounts {
					if a.Now == nil {
						continue
					}
					for mechanism, fit := range a.Now.FailureRates {
						e(float64(fit), a.Name, mechanism)
					}
				}
			},
		},
	}
}

func domainFamilies() []family {
	return []family{
		byClock("frequency_cap_hertz", "The cap that the policy decided, enforced or not.", func(c *status.Clock) float64 { return float64(c.Cap) }),
		byClock("frequency_top_hertz", "The highest frequency that the kernel offers.", func(c *status.Clock) float64 { return float64(c.Top) }),
		byClock("other_limit_hertz", "A limit that someone else set. Present only while enforcing under one.", func(c *status.Clock) float64 { return float64(c.OtherLimit) }),
		byClock("frequency_limit_hertz", "The limit in force, as last read, whoever set it.", func(c *status.Clock) float64 { return float64(c.Limit) }),
		byDomain("overclocked", "1 if the clock may run over the one that the chip is rated for.", func(d *status.Domain) float64 { return oneIf(d.Overclocked) }),
		{"capped", "1 if the decision is under the top frequency. While enforcing, it is 0 for a block that throttle leaves out.", prometheus.GaugeValue, []string{"domain"}, func(s *status.Status, e emit) {
			for _, d := range s.Domains {
				e(oneIf(d.Capped && (!s.Enforcing || !d.ObservedOnly)), d.Name)
			}
		}},
		byDomain("cap_ineffective", "1 if an enforced cap is not in force, or the clock runs over it.", func(d *status.Domain) float64 { return oneIf(d.Ineffective) }),
		byDomain("wear_price", "Seconds of delay that the paced policy would accept to save a second of life.", func(d *status.Domain) float64 { return d.Price }),
		{"decision_reason", "1 for the reason of the present decision.", prometheus.GaugeValue, []string{"domain", "reason"}, func(s *status.Status, e emit) {
			for _, d := range s.Domains {
				e(1, d.Name, string(d.Reason))
			}
		}},
		{"allowed_duty_ratio", "For each block with no clock to cap, the share of the time that it may work.", prometheus.GaugeValue, []string{"block"}, func(s *status.Status, e emit) {
			for _, d := range s.Duties {
				e(d.Allowed, d.Block.String())
			}
		}},
	}
}

func machineFamilies(version string) []family {
	info := func(name, help string, labels []string, read func(*status.Status) []string) family {
		return family{name, help, prometheus.GaugeValue, labels, func(s *status.Status, e emit) { e(1, read(s)...) }}
	}
	return []family{
		info("build_info", "1, with the version.", []string{"version", "goversion"}, func(*status.Status) []string { return []string{version, runtime.Version()} }),
		info("settings_info", "1, with the settings in force.", []string{"source", "profile", "policy"}, func(s *status.Status) []string { return []string{s.Source, s.Profile, s.Policy} }),
		ofChip("chip_balance_seconds", "The balance of the account that stands for the chip, even while its sensor is absent.", func(a *status.Account) float64 { return float64(a.Balance) }),
		ofChip("chip_life_used_ratio", "That account's share of the rated life that has gone. No change of sensors lowers it.", func(a *status.Account) float64 { return a.LifeUsed }),
		{"spare_life_seconds", "Rated life that further work could use, with the target life still reached and the reserve kept. Zero or less while the chip or a part is not on course.", prometheus.GaugeValue, nil, func(s *status.Status, e emit) {
			if a := s.ChipAccount(); a != nil && a.Past != nil {
				e(float64(status.SpareLife(s)))
			}
		}},
		gauge("enforcing", "1 if decisions are applied.", func(s *status.Status) float64 { return oneIf(s.Enforcing) }),
		gauge("rating_assumed", "1 if the rating is an assumption and not a source's.", func(s *status.Status) float64 { return oneIf(s.RatingAssumed) }),
		info("rating_info", "1, with the chip and the rating that all figures are relative to.", []string{"chip", "rating"}, func(s *status.Status) []string { return []string{s.Chip.Name, s.Rating} }),
		gauge("highest_junction_celsius", "The highest junction temperature that the chip allows.", func(s *status.Status) float64 { return s.Chip.JunctionCelsius }),
		gauge("rated_life_seconds", "Life at the nominal point.", func(s *status.Status) float64 { return float64(s.RatedLife) }),
		{"life_used_bound_ratio", "The least and the most that the poorest account may have used, with the sensor 5 K off or an assumed slope at 0.5 to 0.9 eV.", prometheus.GaugeValue, []string{"bound"}, func(s *status.Status, e emit) {
			if d := s.Doubts; d != nil {
				other := cmp.Or(d.Activation, d.Sensor)
				e(min(d.Sensor.LifeUsed[0], other.LifeUsed[0]), "least")
				e(max(d.Sensor.LifeUsed[1], other.LifeUsed[1]), "most")
			}
		}},
		{"life_at_temperature_seconds", "The rating's life at a steady 60, 70, … 110 °C and the nominal operating point.", prometheus.GaugeValue, []string{"celsius"}, func(s *status.Status, e emit) {
			for i := 0; s.Mission != nil && i < len(s.Mission.LifeCurve); i++ {
				if at := s.Mission.LifeCurve[i]; at.TemperatureCelsius >= 60 && at.TemperatureCelsius <= 110 && int(at.TemperatureCelsius)%10 == 0 {
					e(float64(at.Life), strconv.Itoa(int(at.TemperatureCelsius)))
				}
			}
		}},
		gauge("allowed_wear_ratio", "The wear ratio that neither deposits nor withdraws.", func(s *status.Status) float64 { return s.AllowedWearRatio }),
		gauge("floor_seconds", "The lowest balance allowed: the reserve less the overdraft.", func(s *status.Status) float64 { return float64(s.Floor) }),
		gauge("target_life_seconds", "Powered-on time that the chip is meant to last.", func(s *status.Status) float64 { return float64(s.TargetLife) }),
		{"wear_out_chance", "Chance of wear-out before the target life ends, given the wear so far.", prometheus.GaugeValue, nil, func(s *status.Status, e emit) {
			if s.WearOutChance != nil {
				e(*s.WearOutChance)
			}
		}},
		{"ttf1_seconds", "Time from now until that chance is 1%.", prometheus.GaugeValue, nil, func(s *status.Status, e emit) {
			if s.TTF1 != nil {
				e(float64(*s.TTF1))
			}
		}},
		gauge("sensors_reading", "Accounts whose sensor gave a reading in the last step.", func(s *status.Status) (n float64) {
			for _, a := range s.Accounts {
				n += oneIf(a.Now != nil)
			}
			return n
		}),
		gauge("ready", "1 if /readyz passes.", func(s *status.Status) float64 { return oneIf(s.Health.Ready) }),
		gauge("caps_writable", "0 if the daemon is enforcing and cannot write its caps.", func(s *status.Status) float64 { return oneIf(s.Health.CapsWork) }),
		{"cap_lifts_total", "Times that another program has lifted a cap, summed over the clocks.", prometheus.CounterValue, nil, func(s *status.Status, e emit) {
			lifts := 0
			for _, d := range s.Domains {
				for _, c := range d.Clocks {
					lifts += c.Lifts
				}
			}
			e(float64(lifts))
		}},
		gauge("config_valid", "0 if the last reload was rejected.", func(s *status.Status) float64 { return oneIf(s.Health.ConfigValid) }),
		gauge("state_saved", "0 if the last checkpoint failed.", func(s *status.Status) float64 { return oneIf(s.Health.StateSaved) }),
		{
			"account_notice", "1 for a powered day after an account was opened_anew or set_aside, its life_used_fell or its chip became identity_unsure, and while it is on volatile_storage or its retirement_date is not in force.",
			prometheus.GaugeValue, []string{"notice"}, func(s *status.Status, e emit) {
				for _, kind := range []status.NoticeKind{
					status.NoticeOpenedAnew, status.NoticeSetAside, status.NoticeLifeUsedFell, status.NoticeVolatile, status.NoticeRetirement, status.NoticeUnsure,
				} {
					e(oneIf(slices.ContainsFunc(s.Health.Notices, func(n status.Notice) bool { return n.Kind == kind && n.Current })), string(kind))
				}
			},
		},
		gauge("accounts_set_aside", "Accounts in the state directory beside the one in use.", func(s *status.Status) float64 { return float64(s.Health.AccountsSetAside) }),
		gauge("interval_seconds", "Time between control steps.", func(s *status.Status) float64 { return float64(s.Interval) }),
		timestamp("last_step_timestamp_seconds", "Unix time of the last control step.", func(h *status.Health) time.Time { return h.LastStep }),
		timestamp("last_sample_timestamp_seconds", "Unix time of the last sample with a temperature, or 0.", func(h *status.Health) time.Time { return h.LastSample }),
		timestamp("last_save_timestamp_seconds", "Unix time of the last checkpoint, or 0.", func(h *status.Health) time.Time { return h.LastSave }),
	}
}

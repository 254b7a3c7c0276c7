# Each alert has an entry in docs/monitoring.md. The job may have any name.
#
# A corrected rating revalues the past, so the balance and lifebank_consumed_seconds_total
# can jump either way. No rule takes a rate or a difference of those.
groups:
  - name: lifebank
    rules:
      # An account outlives its sensor; only those with a recent reading speak for the machine.
      - record: instance:lifebank_balance_seconds:min
        expr: min without (account) (lifebank_balance_seconds and last_over_time(lifebank_wear_ratio[15m]))
      - record: instance:lifebank_projected_lifetime_seconds:min
        expr: min without (account) (lifebank_projected_lifetime_seconds and last_over_time(lifebank_wear_ratio[15m]))
      - record: instance:lifebank_wear_ratio:mean1h
        expr: max without (account) (avg_over_time(lifebank_wear_ratio[1h]))
      # Both are averaged, since a new nominal temperature rescales both at once.
      - record: instance:lifebank_wear_per_allowed:mean1h
        expr: instance:lifebank_wear_ratio:mean1h / avg_over_time(lifebank_allowed_wear_ratio[1h])
      - record: instance:lifebank_temperature_celsius:max
        expr: max without (account) (lifebank_temperature_celsius)
      - record: instance:lifebank_failure_rate_fit:sum
        expr: sum without (account, mechanism) (lifebank_failure_rate_fit)
      # A target is Lifebank's if it gave our metrics. The rule remembers that for as long as it is down.
      - record: instance:lifebank_up
        expr: |
          up and ignoring (version, exported_version, goversion) lifebank_build_info
          or up == 0 and (instance:lifebank_up or instance:lifebank_last_seen_timestamp_seconds)

      # The next two rules keep a machine's last figures for 60 days while it is away. Each takes the first
      # that it finds of three things: the present scrape, its own last result, and its hourly copy.
      # Its own result needs no long history, but is lost if this server stops for over five minutes.
      # The hourly copies then stand in, after a stop of up to six days.
      #
      # often_offline is ignored, so that a machine which is given that label replaces its old self.
      # If the hourly copies have it both with and without the label, topk takes the later.
      - record: instance:lifebank_last_seen_timestamp_seconds
        expr: |
          timestamp(lifebank_ready)
          or ignoring (often_offline)
          (
            instance:lifebank_last_seen_timestamp_seconds
            or ignoring (often_offline)
            topk without (often_offline) (1, last_over_time(instance:lifebank_last_seen_timestamp_seconds:hourly[6d]))
          ) > time() - 60 * 86400
      # All figures are in one rule, so that they are from one scrape. Any new figure replaces all the old ones.
      # The last two come from rules over a range of time, and count only while the machine gives lifebank_ready.
      - record: instance:lifebank_figure:last
        expr: |
          (
            label_replace(lifebank_chip_life_used_ratio or max without (account) (lifebank_life_used_ratio), "figure", "life_used_ratio", "", "")
            or label_replace(lifebank_part_life_used_ratio, "figure", "part_life_used_ratio", "", "")
            or label_replace(time() + lifebank_first_end_remaining_seconds, "figure", "first_end_timestamp_seconds", "", "")
            or label_replace(lifebank_spare_life_seconds, "figure", "spare_life_seconds", "", "")
            or label_replace(lifebank_cooling_rise_ratio, "figure", "cooling_rise_ratio", "", "")
            or label_replace(max without (state) (lifebank_cooling_state{state="worse"}), "figure", "cooling_is_worse", "", "")
            or label_replace(instance:lifebank_projected_lifetime_seconds:min and lifebank_ready, "figure", "projected_lifetime_seconds", "", "")
            or label_replace(instance:lifebank_wear_per_allowed:mean1h and lifebank_ready, "figure", "wear_per_allowed", "", "")
          )
          or ignoring (figure, part, kind, exported_kind, often_offline)
          (
            instance:lifebank_figure:last
            or ignoring (figure, part, kind, exported_kind, often_offline) last_over_time(instance:lifebank_figure:hourly[6d])
          ) and ignoring (figure, part, kind, exported_kind) instance:lifebank_last_seen_timestamp_seconds

      # A reserve that is still being built is no overdraft, and neither is a start at zero.
      - alert: LifebankOverdrawn
        expr: instance:lifebank_balance_seconds:min < clamp_max(lifebank_floor_seconds, 0) - 600
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The processor has used more life than its target allows.
          description: 'The poorest account on {{ $labels.instance }} is over ten minutes under its floor.'

      # A whole day's mean keeps a daily cycle out of it, so a machine must have been seen yesterday.
      - alert: LifebankDueToRunOut
        expr: |
          instance:lifebank_balance_seconds:min > lifebank_floor_seconds + 600
          and
          min without (account) (
            lifebank_balance_seconds - 7 * 86400 * avg_over_time(lifebank_wear_ratio[1d]) and last_over_time(lifebank_wear_ratio[15m])
          )
            + 7 * 86400 * avg_over_time(lifebank_allowed_wear_ratio[1d])
            < lifebank_floor_seconds
          and
          lifebank_floor_seconds offset 1d
        for: 1h
        labels: {severity: info}
        annotations:
          summary: The balance will reach its floor within a week.
          description: 'At the last day''s rate, {{ $labels.instance }} will be throttled or overdrawn within a week.'

      - alert: LifebankBurningFast
        expr: instance:lifebank_wear_ratio:mean1h and instance:lifebank_wear_per_allowed:mean1h > 1.5
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: The processor wears over 1.5 times as fast as its target allows.
          description: '{{ $labels.instance }} wore at {{ $value | printf "%.1f" }} times the nominal rate in the last hour.'

      # The daemon has taken days to be sure, so this need not wait. A fan that stands still has its own alert.
      - alert: LifebankCoolingWorse
        expr: max without (state) (lifebank_cooling_state{state="worse"}) == 1 unless ignoring (fan) lifebank_fan_stalled
        labels: {severity: warning}
        annotations:
          summary: The cooling has got worse.
          description: 'The same load heats {{ $labels.instance }} more than it did. lifebank status says since when, and what that costs.'

      - alert: LifebankFanStalled
        expr: lifebank_fan_stalled == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A fan stands still.
          description: '{{ $labels.fan }} on {{ $labels.instance }} reads 0 rpm though it is asked to turn.'

      # A failed fan. A chip that slows itself at its limit may wear less there, not more.
      - alert: LifebankRunningHot
        expr: max without (account) (avg_over_time(lifebank_temperature_celsius[30m])) > lifebank_highest_junction_celsius - 3
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: The processor has run at its temperature limit for an hour.
          description: '{{ $labels.instance }} is at {{ $value | printf "%.0f" }} °C. Check its cooling.'

      # The operator's own highest_frequency_mhz is no cause for alarm.
      - alert: LifebankThrottledForLong
        expr: |
          max without (domain) (avg_over_time(lifebank_capped[1h]) unless ignoring (reason) lifebank_decision_reason{reason="ceiling"}) > 0.9
          and lifebank_enforcing == 1
        for: 6h
        labels: {severity: warning}
        annotations:
          summary: The processor has been capped for six hours.
          description: '{{ $labels.instance }} cannot carry its load at full speed within its target life.'

      # One lift adds to the counter once for each clock, so its changes are counted.
      - alert: LifebankCapLifted
        expr: changes(lifebank_cap_lifts_total[1h]) >= 3
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Another program keeps lifting the cap.
          description: '{{ $labels.instance }} runs something else that sets frequency limits. lifebank doctor names it.'

      - alert: LifebankBlind
        expr: lifebank_sensors_reading == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: No temperature sensor gives a reading.
          description: '{{ $labels.instance }} earns no life and sets no cap until one does.'

      - alert: LifebankStalled
        expr: time() - lifebank_last_step_timestamp_seconds > 120 + 5 * lifebank_interval_seconds
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The control loop has stopped.
          description: '{{ $labels.instance }} has taken no control step for minutes, or its clock is behind.'

      # Only its job's name can show that a target which has never answered is Lifebank's.
      - alert: LifebankDown
        expr: instance:lifebank_up{often_offline!="true"} == 0 or up{job=~".*lifebank.*", often_offline!="true"} == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The daemon does not answer.
          description: '{{ $labels.instance }} cannot be scraped.'

      # If a target was given often_offline while it was away, only its series "up" has that label.
      - alert: LifebankAwayTooLong
        expr: |
          time() - instance:lifebank_last_seen_timestamp_seconds > 14 * 86400
          and ignoring (often_offline) (instance:lifebank_last_seen_timestamp_seconds{often_offline="true"} or up{often_offline="true"})
        labels: {severity: warning}
        annotations:
          summary: A machine that is often offline has been away for two weeks.
          description: '{{ $labels.instance }} was last seen {{ $value | humanizeDuration }} ago.'

      - alert: LifebankNotSeen
        expr: up{job=~".*lifebank.*", often_offline="true"} == 0 unless ignoring (often_offline) instance:lifebank_last_seen_timestamp_seconds
        for: 14d
        labels: {severity: warning}
        annotations:
          summary: A machine that is often offline does not answer, and no visit is on record.
          description: '{{ $labels.instance }} has not answered for two weeks or more.'

      - alert: LifebankCapWithoutEffect
        expr: max without (domain) (lifebank_cap_ineffective) == 1 or lifebank_caps_writable == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: A cap cannot be set, or does not hold.
          description: '{{ $labels.instance }} is told to enforce and cannot slow its CPU.'

      - alert: LifebankStateNotSaved
        expr: lifebank_state_saved == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The account cannot be saved.
          description: 'A restart of {{ $labels.instance }} would lose all that was observed since the last checkpoint.'

      - alert: LifebankConfigurationRejected
        expr: lifebank_config_valid == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The configuration file is bad.
          description: '{{ $labels.instance }} runs on its old configuration, and would not start again.'

      # A box on volatile storage may reboot often, so these three do not wait.
      - alert: LifebankAccountOpenedAnew
        expr: lifebank_account_notice{notice="opened_anew"} == 1
        labels: {severity: info}
        annotations:
          summary: A new account was opened.
          description: '{{ $labels.instance }} counts its wear from nothing. Unless Lifebank is new there, see: lifebank account list'

      - alert: LifebankAccountSetAside
        expr: lifebank_account_notice{notice="set_aside"} == 1
        labels: {severity: warning}
        annotations:
          summary: An account was set aside.
          description: '{{ $labels.instance }} no longer uses an account that it had. lifebank status says why.'

      - alert: LifebankStateVolatile
        expr: lifebank_account_notice{notice="volatile_storage"} == 1
        labels: {severity: warning}
        annotations:
          summary: The account is kept in memory.
          description: '{{ $labels.instance }} will lose its account at the next boot.'

      - alert: LifebankRetirementDateIgnored
        expr: lifebank_account_notice{notice="retirement_date"} == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: The retirement date is not in force.
          description: 'On {{ $labels.instance }} the date has passed, or the clock is not synchronised.'

      - alert: LifebankOverclocked
        expr: max without (domain) (lifebank_overclocked) == 1
        for: 15m
        labels: {severity: info}
        annotations:
          summary: The CPU can run over its rated clock.
          description: '{{ $labels.instance }} is set to run faster than its chip is rated for.'

      - alert: LifebankPartWillNotLast
        expr: lifebank_part_reaches_target == 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: A part will not reach the target life.
          description: 'At its present rate of wear, {{ $labels.part }} on {{ $labels.instance }} ends before the target life.'

      - alert: LifebankFlashWearingOut
        expr: lifebank_part_pre_eol_level == 2
        labels: {severity: warning}
        annotations:
          summary: An eMMC warns that it is running out of spare blocks.
          description: 'Plan to replace {{ $labels.part }} on {{ $labels.instance }}.'

      - alert: LifebankFlashWornOut
        expr: lifebank_part_pre_eol_level >= 3
        labels: {severity: critical}
        annotations:
          summary: An eMMC reports that its spare blocks are nearly gone.
          description: 'Back up and replace {{ $labels.part }} on {{ $labels.instance }}.'

  - name: lifebank-hourly
    interval: 1h
    rules:
      - record: instance:lifebank_last_seen_timestamp_seconds:hourly
        expr: instance:lifebank_last_seen_timestamp_seconds
      - record: instance:lifebank_figure:hourly
        expr: instance:lifebank_figure:last

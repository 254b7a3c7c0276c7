/*
 * A processor for a guest that has none to throttle: a cpufreq driver with one
 * policy for each CPU, a thermal zone that reads a module parameter, and a
 * cooling device that holds policy 0 down as the kernel's own cooling does.
 */
#include <linux/cpufreq.h>
#include <linux/module.h>
#include <linux/pm_qos.h>
#include <linux/thermal.h>

static int millidegrees = 40000;
module_param(millidegrees, int, 0644);

static struct cpufreq_frequency_table table[] = {
	{ .frequency = 600000 }, { .frequency = 900000 }, { .frequency = 1200000 },
	{ .frequency = 1500000 }, { .frequency = 1800000 }, { .frequency = 2100000 },
	{ .frequency = CPUFREQ_TABLE_END },
};
#define TOP 5

static DEFINE_PER_CPU(unsigned int, level) = TOP;
static struct freq_qos_request cooling;
static unsigned long cooling_state;

static int policy_init(struct cpufreq_policy *policy)
{
	policy->freq_table = table;
	policy->cpuinfo.transition_latency = 10000;
	return 0;
}

static int set_level(struct cpufreq_policy *policy, unsigned int index)
{
	per_cpu(level, policy->cpu) = index;
	return 0;
}

static unsigned int get_khz(unsigned int cpu)
{
	return table[per_cpu(level, cpu)].frequency;
}

static struct cpufreq_driver driver = {
	.name = "testcpu",
	.init = policy_init,
	.verify = cpufreq_generic_frequency_table_verify,
	.target_index = set_level,
	.get = get_khz,
	.attr = cpufreq_generic_attr,
};

/* A negative parameter stands for a sensor that fails. */
static int get_temp(struct thermal_zone_device *zone, int *out)
{
	*out = millidegrees;
	return millidegrees < 0 ? -EAGAIN : 0;
}

static struct thermal_zone_device_ops zone_ops = { .get_temp = get_temp };

static int get_max_state(struct thermal_cooling_device *dev, unsigned long *out)
{
	*out = TOP;
	return 0;
}

static int get_state(struct thermal_cooling_device *dev, unsigned long *out)
{
	*out = cooling_state;
	return 0;
}

static int set_state(struct thermal_cooling_device *dev, unsigned long state)
{
	if (state > TOP)
		return -EINVAL;
	cooling_state = state;
	return min(0, freq_qos_update_request(&cooling, table[TOP - state].frequency));
}

static const struct thermal_cooling_device_ops cooler_ops = {
	.get_max_state = get_max_state,
	.get_cur_state = get_state,
	.set_cur_state = set_state,
};

/* It has no exit: the guest is thrown away. */
static int __init testcpu_init(void)
{
	struct thermal_zone_device *zone;
	struct cpufreq_policy *policy;
	int err = cpufreq_register_driver(&driver);

	if (err)
		return err;
	policy = cpufreq_cpu_get(0);
	if (!policy)
		return -ENODEV;
	err = freq_qos_add_request(&policy->constraints, &cooling, FREQ_QOS_MAX, table[TOP].frequency);
	cpufreq_cpu_put(policy);
	if (err < 0)
		return err;
	err = PTR_ERR_OR_ZERO(thermal_cooling_device_register("cpufreq-cpu0", NULL, &cooler_ops));
	if (err)
		return err;
	zone = thermal_zone_device_register("cpu-thermal", 0, 0, NULL, &zone_ops, NULL, 0, 0);
	return IS_ERR(zone) ? PTR_ERR(zone) : thermal_zone_device_enable(zone);
}
module_init(testcpu_init);

/* The kernel exports these interfaces to such modules only. */
MODULE_LICENSE("GPL");

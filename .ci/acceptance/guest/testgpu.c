/*
 * A GPU for a guest that has none: a devfreq device that is always busy, a thermal
 * zone that reads a module parameter, and a cooling device that holds the clock down
 * as the kernel's own does. It has an RK3588's name, which enforce.conf lists.
 */
#include <linux/devfreq.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/pm_opp.h>
#include <linux/pm_qos.h>
#include <linux/thermal.h>

static int millidegrees = 40000;
module_param(millidegrees, int, 0644);

/* The first is no whole number of kilohertz, which is the unit of the kernel's requests. */
static const unsigned long points[] = { 266666667, 400000000, 600000000, 800000000, 1000000000 };
#define TOP 4

static unsigned long hertz = 1000000000, cooling_state;
static struct dev_pm_qos_request cooling;

static int set_frequency(struct device *dev, unsigned long *wanted, u32 flags)
{
	struct dev_pm_opp *point = devfreq_recommended_opp(dev, wanted, flags);

	if (IS_ERR(point))
		return PTR_ERR(point);
	dev_pm_opp_put(point);
	hertz = *wanted;
	return 0;
}

static int get_status(struct device *dev, struct devfreq_dev_status *status)
{
	status->busy_time = status->total_time = 100;
	status->current_frequency = hertz;
	return 0;
}

static struct devfreq_dev_profile profile = {
	.initial_freq = 1000000000,
	.polling_ms = 100,
	.timer = DEVFREQ_TIMER_DELAYED,
	.target = set_frequency,
	.get_dev_status = get_status,
};

static int get_temp(struct thermal_zone_device *zone, int *out)
{
	*out = millidegrees;
	return 0;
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
	return min(0, dev_pm_qos_update_request(&cooling, DIV_ROUND_UP(points[TOP - state], 1000)));
}

static const struct thermal_cooling_device_ops cooler_ops = {
	.get_max_state = get_max_state,
	.get_cur_state = get_state,
	.set_cur_state = set_state,
};

/* It has no exit: the guest is thrown away. */
static int __init testgpu_init(void)
{
	struct platform_device *gpu = platform_device_register_simple("fb000000.gpu", PLATFORM_DEVID_NONE, NULL, 0);
	struct thermal_zone_device *zone;
	int i, err = PTR_ERR_OR_ZERO(gpu);

	for (i = 0; !err && i <= TOP; i++)
		err = dev_pm_opp_add(&gpu->dev, points[i], 800000);
	err = err ?: PTR_ERR_OR_ZERO(devfreq_add_device(&gpu->dev, &profile, DEVFREQ_GOV_SIMPLE_ONDEMAND, NULL));
	err = err ?: min(0, dev_pm_qos_add_request(&gpu->dev, &cooling, DEV_PM_QOS_MAX_FREQUENCY, PM_QOS_MAX_FREQUENCY_DEFAULT_VALUE));
	err = err ?: PTR_ERR_OR_ZERO(thermal_cooling_device_register("devfreq-fb000000.gpu", NULL, &cooler_ops));
	if (err)
		return err;
	zone = thermal_zone_device_register("gpu-thermal", 0, 0, NULL, &zone_ops, NULL, 0, 0);
	return IS_ERR(zone) ? PTR_ERR(zone) : thermal_zone_device_enable(zone);
}
module_init(testgpu_init);

/* The kernel exports these interfaces to such modules only. */
MODULE_LICENSE("GPL");

package acceptance

import (
	"context"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

func browser(t *testing.T) context.Context {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	ctx, cancel := context.WithTimeout(ctx, 4*time.Minute)
	t.Cleanup(func() { cancel(); closeTab(); stop() })
	return ctx
}

func do(ctx context.Context, t *testing.T, actions ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	if err := chromedp.Do(ctx, actions...); err != nil {
		t.Fatal(err)
	}
}

func eval(ctx context.Context, script string) string {
	return must(chromedp.Run(ctx, chromedp.Evaluate[string]("String("+script+")")))
}

// TestPage opens the daemon's page in Chromium. With LIFEBANK_SCREENSHOTS set
// to a directory it leaves pictures there; the README's is light.png.
func TestPage(t *testing.T) {
	t.Setenv("LIFEBANK_HOSTNAME", "pole-17")
	ctx := browser(t)
	address, daemon := serve(t, "/readyz", build(t), "run", "--source", "sim", "--speed", "4000")
	do(ctx, t, chromedp.EmulateViewport(1000, 700), chromedp.Navigate("http://"+address))
	text := func(id string) string { return eval(ctx, "document.getElementById('"+id+"').textContent") }
	await(t, "the page tells of a deposit", time.Minute, func() bool { return strings.Contains(text("balance"), "hours") })
	await(t, "the page, unprompted, tells of the price", time.Minute, func() bool {
		return strings.Contains(text("summary"), "is slowed to") && strings.Contains(text("balance"), "minutes") // late in the day
	})
	grounds := map[string]bool{}
	for _, view := range []struct {
		name, scheme string
		width        int64
	}{{"light", "light", 1000}, {"phone", "dark", 360}} {
		theme := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: view.scheme}}
		must(chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: theme}))
		do(ctx, t, chromedp.EmulateViewport(view.width, 700), chromedp.Sleep(200*time.Millisecond))
		grounds[eval(ctx, "getComputedStyle(document.body).backgroundColor")] = true
		for what, check := range map[string]string{
			"nothing scrolls sideways":     "document.documentElement.scrollWidth <= innerWidth",
			"four charts have a curve":     "[...document.querySelectorAll('path.mean')].filter(p => p.getTotalLength() > 100).length == 4",
			"life is set against time":     "document.querySelectorAll('rect.bar').length > 3 && document.querySelector('polyline.life').getTotalLength() > 100",
			"every row is full":            "[...document.querySelectorAll('.charts, .tiles')].every(s => s.getBoundingClientRect().right - s.lastElementChild.getBoundingClientRect().right < 1)",
			"no tile repeats the headline": "!document.getElementById('summary').textContent.includes(document.getElementById('used').textContent)",
			"the machine is named":         "document.title == 'Lifebank on pole-17' && document.querySelector('h1').textContent == document.title",
			"the rating is named":          "document.getElementById('rating').textContent.includes('an assumption')",
			"FIT is by mechanism":          "document.getElementById('fit').textContent.includes('Electromigration')",
			"no network is used":           "performance.getEntriesByType('resource').every(r => r.name.startsWith(location.origin))",
		} {
			if eval(ctx, check) != "true" {
				t.Errorf("%s: it is not so that %s", view.name, what)
			}
		}
		if dir := os.Getenv("LIFEBANK_SCREENSHOTS"); dir != "" {
			write(t, dir+"/"+view.name+".png", string(must(chromedp.Run(ctx, chromedp.FullScreenshot(100)))))
		}
	}
	if len(grounds) != 2 {
		t.Error("the dark theme looks like the light one")
	}
	if err := daemon.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	await(t, "the page says that it is out of date", time.Minute, func() bool { return strings.Contains(text("problems"), "does not answer") })
}

func TestPageKeepsNamesAsText(t *testing.T) {
	const name = "<img src=x id=injected>"
	root, flags := twoSockets(t)
	write(t, root+"/sys/class/hwmon/hwmon1/temp2_label", name)
	write(t, root+"/etc/hostname", name)
	address, _ := serve(t, "/readyz", build(t), append([]string{"run"}, flags...)...)
	ctx := browser(t)
	do(ctx, t, chromedp.Navigate("http://"+address))
	await(t, "the name is shown", time.Minute, func() bool { return strings.Contains(eval(ctx, "document.body.textContent"), name) })
	if eval(ctx, "document.getElementById('injected')") != "null" {
		t.Error("a sensor's label or the host's name became an element")
	}
}

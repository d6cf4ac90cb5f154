package report_test

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/plansim/plansim/experiments/report"
	"github.com/plansim/plansim/experiments/report/internal/findings"
)

// seen is what inspect finds on the page as the browser has laid it out.
type seen struct {
	Title, Headline, Text       string
	Charts, Unfolded, Outside   int
	LeadEnd, Overflow, Smallest float64 // in pixels
	Clipped, Overlapping        []string
}

const inspect = `(() => {
	const all = (selector, root = document) => [...root.querySelectorAll(selector)];
	const box = e => e.getBoundingClientRect(), labels = all("svg text"), slack = 2;
	const within = (a, b) => a.left > b.left - slack && a.right < b.right + slack &&
		a.top > b.top - slack && a.bottom < b.bottom + slack;
	const overlap = (a, b) => a.left + slack < b.right && b.left + slack < a.right &&
		a.top + slack < b.bottom && b.top + slack < a.bottom;
	const unfolded = all("figure").filter(f => f.checkVisibility()).length, folds = all("details");
	folds.forEach(fold => fold.open = true);
	const seen = {
		Title: document.title, Headline: document.querySelector("h1").innerText, Text: document.body.innerText,
		Unfolded: unfolded, LeadEnd: box(all("figure svg")[0]).bottom,
		Charts: all("figure svg").filter(svg => box(svg).height > 50).length,
		Outside: all("script, [src], link:not([href^='data:'])").length +
			performance.getEntriesByType("resource").length,
		Overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
		Smallest: Math.min(...labels.map(t =>
			parseFloat(getComputedStyle(t).fontSize) * t.ownerSVGElement.getScreenCTM().a)),
		Clipped: labels.filter(t => !within(box(t), box(t.ownerSVGElement))).map(t => t.textContent),
		Overlapping: labels.filter(t => all("text", t.ownerSVGElement).some(u => u != t && overlap(box(t), box(u))))
			.map(t => t.textContent),
	};
	folds.forEach(fold => fold.open = false);
	return seen;
})()`

func TestThePageInChromium(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(program(t, "chromium", "chromium-browser", "google-chrome")), chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	})
	for _, flag := range []string{
		"disable-quic", "disable-background-networking", "disable-component-update", "disable-sync",
	} {
		options = append(options, chromedp.Flag(flag, true))
	}
	dir, results := run(t, withPolicies(awkwardNames...)+"[[policy]]\nkind = 'optimal'\n[sweep]\nmodules = [50, 55, "+
		"60]\nwork_noise = [0, 0.2]\n", 20)
	// Alone in a folder, it can lean on no other file.
	alone := filepath.Join(t.TempDir(), report.PageFile)
	store(t, alone, filesIn(t, dir)[report.PageFile])
	charts := len(must(filepath.Glob(filepath.Join(dir, "charts", "*.svg"))))

	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	ctx, closeAllocator := chromedp.NewExecAllocator(ctx, options...)
	defer closeAllocator()
	ctx, closeBrowser := chromedp.NewContext(ctx)
	defer closeBrowser()

	for _, width := range []int64{1280, 360} {
		if err := chromedp.Do(ctx, chromedp.EmulateViewport(width, 800),
			chromedp.Navigate((&url.URL{Scheme: "file", Path: alone}).String())); err != nil {
			t.Fatal(err)
		}
		page := must(chromedp.Run(ctx, chromedp.Evaluate[seen](inspect)))
		expectIn(t, page.Text, awkwardNames...)
		page.Text = ""
		leads := page.Headline == findings.Sentences(results)[0] && page.LeadEnd < 800 && page.Unfolded < charts/2
		isWhole := page.Title == "plansim: allocation" && page.Charts == charts && page.Outside == 0
		isLegible := page.Overflow <= 0 && page.Smallest >= 9 && len(page.Clipped)+len(page.Overlapping) == 0
		if !leads || !isWhole || !isLegible {
			t.Errorf("at a width of %d, with %d charts: %+v", width, charts, page)
		}
	}

	printed := filepath.Join(t.TempDir(), "printed.pdf")
	store(t, printed, string(must(chromedp.Run(ctx, chromedp.PrintToPDF()))))
	text := string(must(exec.Command(program(t, "pdftotext"), printed, "-").Output()))
	expectIn(t, text, "To repeat this run", "work_noise = ") // the folds are closed, and print all the same
	if strings.Count(text, "Figure ") != charts || strings.Contains(text, "SVG PDF") {
		t.Errorf("printed, it has %d of %d figures, or their links", strings.Count(text, "Figure "), charts)
	}
}

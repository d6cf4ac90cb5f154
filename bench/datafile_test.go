package bench

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/plansim/plansim/internal/datafile"
)

const (
	exportSummary = "Saving a report with a long name fails, says dev-%d"
	exportDetails = "Open the report and choose Save as. The dialog closes but no file is written."
)

func exportedAt(i int) (created, resolved time.Time) {
	created = time.Date(2015, 1, 1, 0, 5*i, 0, 0, time.UTC)
	return created, created.Add(time.Duration(1+i*7919%50_000) * time.Minute)
}

// exportWriters make the same tickets, of nine columns, as Jira, GitHub and Excel would.
var exportWriters = []struct {
	format string
	write  func(w io.Writer, tickets int) error
}{
	{"csv", func(w io.Writer, tickets int) error {
		const jira = "02/Jan/06 3:04 PM"
		fmt.Fprint(w, "summary,key,type,status,assignee,created,resolved,description,spent\r\n")
		for i := range tickets {
			created, resolved := exportedAt(i)
			fmt.Fprintf(w, `"`+exportSummary+`",DEMO-%d,Bug,Done,dev-1,%s,%s,"Steps:`+"\n%s\",%d\r\n", i, i,
				created.Format(jira), resolved.Format(jira), exportDetails, i%9000)
		}
		return nil
	}},
	{"json", func(w io.Writer, tickets int) error {
		for i := range tickets {
			created, resolved := exportedAt(i)
			fmt.Fprintf(w, `{"summary":"`+exportSummary+`","key":"DEMO-%d","type":"Bug","status":"Done",`+
				`"assignee":{"login":"dev-1"},"created":%q,"resolved":%q,"description":%q,"spent":%d}`+"\n",
				i, i, created.Format(time.RFC3339), resolved.Format(time.RFC3339), exportDetails, i%9000)
		}
		return nil
	}},
	{"xlsx", writeExportWorkbook},
}

func writeExportWorkbook(to io.Writer, tickets int) (err error) {
	archive := zip.NewWriter(to)
	part := func(name, start string) io.Writer {
		w, failure := archive.Create("xl/" + name)
		err = errors.Join(err, failure)
		if err != nil {
			return io.Discard
		}
		fmt.Fprint(w, start)
		return w
	}
	part("workbook.xml", `<workbook><sheets><sheet name="a" r:id="1"/></sheets></workbook>`)
	part("_rels/workbook.xml.rels", `<Relationships><Relationship Id="1" Type="worksheet" Target="sheet.xml"/>
		<Relationship Type="styles" Target="styles.xml"/><Relationship Type="sharedStrings" Target="texts.xml"/>
			</Relationships>`)
	part("styles.xml", `<styleSheet><cellXfs><xf/><xf numFmtId="22"/></cellXfs></styleSheet>`)
	w := part("texts.xml", "<sst>")
	for _, text := range []string{
		"summary", "key", "type", "status", "assignee", "created", "resolved", "description", "spent", "Bug", "Done",
		"dev-1", exportDetails,
	} {
		fmt.Fprintf(w, "<si><t>%s</t></si>", text)
	}
	for i := range tickets {
		fmt.Fprintf(w, "<si><t>"+exportSummary+"</t></si><si><t>DEMO-%d</t></si>", i, i)
	}
	fmt.Fprint(w, "</sst>")
	w = part("sheet.xml", "<worksheet><sheetData><row>")
	for i := range 9 {
		fmt.Fprintf(w, `<c t="s"><v>%d</v></c>`, i)
	}
	for i := range tickets {
		created, resolved := exportedAt(i)
		serial := func(t time.Time) float64 { return 25569 + float64(t.Unix())/86400 }
		fmt.Fprintf(w, `</row><row r="%d" spans="1:9">`, i+2)
		for column, value := range []any{
			13 + 2*i, 14 + 2*i, 9, 10, 11, serial(created), serial(resolved), 12, i % 9000,
		} {
			fmt.Fprintf(w, `<c r="%c%d"%s><v>%v</v></c>`, 'A'+column, i+2,
				map[byte]string{'t': ` t="s"`, 'd': ` s="1"`}["tttttddtn"[column]], value)
		}
	}
	fmt.Fprint(w, "</row></sheetData></worksheet>")
	return errors.Join(err, archive.Close())
}

// BenchmarkReadTickets reads two columns of dates and one of text. The time for a ticket should
// not depend on their number.
func BenchmarkReadTickets(b *testing.B) {
	for _, export := range exportWriters {
		for _, tickets := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/%d", export.format, tickets), func(b *testing.B) {
				path := saveExport(b, export.write, tickets)
				stop := watchHeap()
				for b.Loop() {
					readExport(b, path, tickets)
				}
				b.ReportMetric(stop(), "peak-heap-MB")
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*tickets), "ns/ticket")
			})
		}
	}
}

func readExport(b *testing.B, path string, tickets int) {
	file, err := datafile.Open(b.Context(), path, datafile.Options{})
	if err != nil {
		b.Fatal(err)
	}
	table, err := file.Read(b.Context(), "created", "resolved", "status")
	if err != nil {
		b.Fatal(err)
	}
	times, err := table.Times("created", "resolved")
	if _, last := exportedAt(tickets - 1); err != nil || times.Seconds[1][tickets-1] != float64(last.Unix()) {
		b.Fatalf("the last ticket was misread: %v", err)
	}
}

// watchHeap samples the heap until it is stopped, and then returns its greatest size in MB.
func watchHeap() (stop func() float64) {
	runtime.GC()
	done, peak := make(chan struct{}), make(chan uint64)
	go func() {
		var most uint64
		var stats runtime.MemStats
		for {
			runtime.ReadMemStats(&stats)
			most = max(most, stats.HeapInuse)
			select {
			case <-done:
				peak <- most
				return
			case <-time.After(10 * time.Millisecond):
			}
		}
	}()
	return func() float64 {
		close(done)
		return float64(<-peak) / 1e6
	}
}

// BenchmarkWorkbookAgainstEncodingXML sets the whole reading of a workbook beside the least that
// encoding/xml would need, which is to unpack the parts and step through their raw tokens.
func BenchmarkWorkbookAgainstEncodingXML(b *testing.B) {
	const tickets = 20_000
	path := saveExport(b, writeExportWorkbook, tickets)
	var own, standard time.Duration
	for b.Loop() {
		start := processorTime(b)
		readExport(b, path, tickets)
		middle := processorTime(b)
		if err := readRawTokens(path); err != nil {
			b.Fatal(err)
		}
		own, standard = own+middle-start, standard+processorTime(b)-middle
	}
	b.ReportMetric(standard.Seconds()/own.Seconds(), "xml/own")
}

func readRawTokens(path string) error {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return err
	}
	for _, file := range archive.File {
		part, err := file.Open()
		if err != nil {
			return err
		}
		for decoder := xml.NewDecoder(part); err == nil; {
			_, err = decoder.RawToken()
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
	}
	return archive.Close()
}

func saveExport(b *testing.B, write func(io.Writer, int) error, tickets int) (path string) {
	path = filepath.Join(b.TempDir(), "export")
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	w := bufio.NewWriter(file)
	if err := errors.Join(write(w, tickets), w.Flush(), file.Close()); err != nil {
		b.Fatal(err)
	}
	return path
}

package expr

import (
	"math"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // Named zones must work on a machine that has no zone files.
)

// lastUnixSecond is 3001-01-18 23:59:59 UTC, the last moment that MySQL converts between zones.
const lastUnixSecond = 32536771199

// knownZones holds a *time.Location for each name that has been found, in lower case.
var knownZones sync.Map

// ParseZone returns the zone for a value of time_zone: SYSTEM, an offset such as +02:00, or a name such as Europe/Paris.
func ParseZone(name string) (*time.Location, bool) {
	const longestName = 64
	if len(name) > longestName {
		return nil, false
	}
	if zone, ok := knownZones.Load(name); ok {
		return zone.(*time.Location), true
	}
	if offset, ok := parseOffset(name); ok {
		zone := time.FixedZone(name, offset)
		if len(name) <= len("+00:00") {
			knownZones.Store(name, zone)
		}
		return zone, true
	}
	key := strings.ToLower(name)
	if zone, ok := knownZones.Load(key); ok {
		return zone.(*time.Location), true
	}
	zone := loadZone(name)
	if zone != nil {
		knownZones.Store(key, zone)
		knownZones.Store(zone.String(), zone)
	}
	return zone, zone != nil
}

// loadZone returns nil for an unknown name. MySQL ignores case and Go does not, so it also tries the usual capitals.
func loadZone(name string) *time.Location {
	if strings.EqualFold(name, "SYSTEM") {
		return time.Local
	} else if name == "" || strings.EqualFold(name, "Local") || strings.Contains(name, ".") || strings.Contains(name, "//") {
		return nil
	}
	titled := []byte(strings.ToLower(name))
	for i, c := range titled {
		if c >= 'a' && c <= 'z' && (i == 0 || isTimePunctuation(titled[i-1])) {
			titled[i] -= 'a' - 'A'
		}
	}
	upper := strings.ToUpper(name)
	for _, spelling := range []string{name, zoneCapitals.Replace(string(titled)), upper, strings.Replace(upper, "ETC/", "Etc/", 1)} {
		if zone, err := time.LoadLocation(spelling); err == nil {
			return zone
		}
	}
	return nil
}

var zoneCapitals = strings.NewReplacer("Us/", "US/", "_Of_", "_of_", "_Es_", "_es_", "-Au-", "-au-", "Mcm", "McM")

// parseOffset reads a sign, hours, a colon and minutes, from -13:59 to +14:00, as seconds east of UTC.
func parseOffset(text string) (seconds int, ok bool) {
	if len(text) < len("+0:0") || skipSign(text, 0) == 0 {
		return 0, false
	}
	hours, colon := scanDigits(text, 1, math.MaxInt)
	if !hasDigitAt(text, colon+1) || text[colon] != ':' {
		return 0, false
	}
	minutes, end := scanDigits(text, colon+1, math.MaxInt)
	total := 60*hours + minutes
	if text[0] == '-' {
		total = -total
	}
	return int(60 * total), end == len(text) && minutes < 60 && total > -14*60 && total <= 14*60
}

// lastChange returns the moment after which a zone keeps its offset. MySQL's tables of named zones end with 2037.
func lastChange(zone *time.Location) int64 {
	if zone == time.Local {
		return math.MaxInt64
	}
	return math.MaxInt32
}

// unixMicros returns the moment at which a zone's clocks show ts. If they show it twice that is the earlier,
// and if they skip it that is the moment when they do so.
func (ts Timestamp) unixMicros(zone *time.Location) int64 {
	wall := ts.micros() - unixEpochDay*oneDay
	if zone == time.UTC {
		return wall
	}
	fraction := ts.clock() % oneSecond
	seconds := (wall - fraction) / oneSecond
	// No offset is as large as a day, so the search starts in a period that is early enough.
	last := lastChange(zone)
	for t := time.Unix(min(seconds-secondsInDay, last), 0).In(zone); ; {
		_, offset := t.Zone()
		moment := max(seconds-int64(offset), t.Unix())
		_, end := t.ZoneBounds()
		// Where a rule gives the periods, Go may end the last of a leap year a day early, and so not after t.
		if end.IsZero() || moment < end.Unix() || end.Unix() > last || !end.After(t) {
			return moment*oneSecond + fraction
		}
		t = end
	}
}

// timestampIn returns what a zone's clocks show at a moment.
func timestampIn(zone *time.Location, unixMicros int64) Timestamp {
	_, offset := time.Unix(min(unixMicros/oneSecond, lastChange(zone)), 0).In(zone).Zone()
	return TimestampOf(time.UnixMicro(unixMicros + int64(offset)*oneSecond).UTC())
}

// now returns what the session's clocks showed when the statement began.
func (r *row) now() Timestamp { return TimestampOf(r.session().Now().In(r.session().Zone())) }

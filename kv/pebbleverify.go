package kv

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/atomicfs"
)

const (
	manifestMarker = "marker.manifest."
	formatMarker   = "marker.format-version."
	restoreAdvice  = "restore a backup, or put the file back from a copy"
)

// damage returns an [ErrDamaged] of one line.
func damage(cause, advice string) error {
	return fmt.Errorf("%w: %s; %s", ErrDamaged, strings.ReplaceAll(cause, "\n", "; "), advice)
}

// lostCommits is for damage to a log or a MANIFEST, which a salvage can pass over.
func lostCommits(format string, args ...any) error {
	return damage(fmt.Sprintf(format, args...),
		restoreAdvice+". To open what is left, which may lack commits, copy the directory and then create an empty file "+salvageName+" in it")
}

// explainRead names the table file behind a failed read.
func explainRead(err error) error {
	if err == nil {
		return nil
	}
	if info := pebble.ExtractDataCorruptionInfo(err); info != nil {
		return damage(fmt.Sprintf("%s cannot be read: %v", info.Path, info.Details), restoreAdvice)
	}
	return err
}

// explainOpen takes Pebble's refusal for damage, unless the system has refused something.
func explainOpen(err error) error {
	if _, system := errors.AsType[*fs.PathError](err); system && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return damage(err.Error(), restoreAdvice)
}

func hasMarker(names []string, marker string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, marker) })
}

// inspection looks for the damage that Pebble would pass over or explain badly, before it opens a store.
// It changes nothing. Where a witness has no record of a file, it still finds what no crash could have left.
type inspection struct {
	files  vfs.FS
	dir    string
	names  []string
	synced map[string]syncedPrefix
}

func inspectFiles(opts *pebble.Options, dir string, names []string) error {
	in := inspection{files: opts.FS, dir: dir, names: names, synced: readWitness(opts.FS, dir)}
	if err := in.checkOptions(opts); err != nil {
		return err
	}
	manifest, err := atomicfs.ReadMarker(in.files, dir, "manifest")
	if err != nil {
		return explainOpen(err)
	} else if !slices.Contains(names, manifest) {
		return damage(manifest+" is missing", restoreAdvice)
	}
	file, err := in.read(manifest)
	if err != nil {
		return err
	}
	number := manifestFiles.number(manifest)
	edits, end, _ := file.records()
	// Each but a store's first is synced with the state so far and one edit, before the marker names it.
	if uint64(len(edits)) < min(number, 2) || (end < len(file.contents) && in.stoppedCleanly(manifest)) {
		return lostCommits("%s is damaged or cut short", manifest)
	}
	return in.checkLogs(number, oldestNeededLog(edits))
}

// stoppedCleanly reports whether a run that had no witness wrote a MANIFEST, finished starting, and closed its last log.
func (in inspection) stoppedCleanly(manifest string) bool {
	if _, witnessed := in.synced[manifest]; witnessed || optionsFiles.newest(in.names) < manifestFiles.number(manifest) {
		return false
	}
	log, err := in.read(logFiles.name(logFiles.newest(in.names)))
	return err == nil && log.isClosed()
}

func (in inspection) checkOptions(opts *pebble.Options) error {
	newest := optionsFiles.newest(in.names)
	if newest == 0 {
		return nil
	}
	// The first start writes its options after this marker.
	if !hasMarker(in.names, formatMarker) {
		return damage("the file "+formatMarker+"* is missing",
			fmt.Sprintf("create an empty file %s000001.%s in its place", formatMarker, opts.FormatMajorVersion))
	}
	name := optionsFiles.name(newest)
	text, err := readFile(in.files, in.files.PathJoin(in.dir, name))
	if err != nil {
		return err
	}
	if err := opts.CheckCompatibility(in.dir, string(text)); err != nil {
		return damage(fmt.Sprintf("%s cannot be used: %v", name, err), "remove that file, which holds no data")
	}
	return nil
}

// read returns a log or MANIFEST, unless it has lost records.
func (in inspection) read(name string) (file recordFile, err error) {
	file.log = logFiles.number(name)
	if file.contents, err = readFile(in.files, in.files.PathJoin(in.dir, name)); errors.Is(err, fs.ErrNotExist) {
		return file, lostCommits("%s is missing", name)
	} else if err != nil {
		return file, err
	}
	prefix, witnessed := in.synced[name]
	if err := prefix.verify(file.contents); err != nil {
		return file, err
	}
	// A record is synced before the next is written, so only the last can be torn. A flush may
	// add the trailer while that one is being synced, which is why a witness has the last word.
	_, _, sound := file.records()
	if file.hasRecordFrom(sound) || (!witnessed && file.isClosed() && sound < len(file.contents)-logTrailerBytes) {
		return file, lostCommits("%s is damaged near byte %d", name, sound)
	}
	return file, nil
}

func (in inspection) checkLogs(manifest, oldest uint64) error {
	needed := slices.AppendSeq(slices.Clone(in.names), maps.Keys(in.synced))
	// A start flushes the logs that it finds to a new MANIFEST, naming a log that never exists. It then
	// creates a log, and writes its options. Any later flush names the log that has taken over.
	options := optionsFiles.newest(in.names)
	if oldest > manifest {
		needed = append(needed, logFiles.name(oldest))
	}
	needed = slices.DeleteFunc(needed, func(name string) bool { return logFiles.number(name) < max(oldest, 1) })
	if oldest <= manifest && manifest < options && !slices.ContainsFunc(needed, func(name string) bool { return logFiles.number(name) < options }) {
		return lostCommits("the log that was created before %s is missing", optionsFiles.name(options))
	}
	slices.Sort(needed)
	for _, name := range slices.Compact(needed) {
		if in.synced[name].length == logTrailerBytes {
			continue // It was closed with no commit in it, as at a clean stop.
		}
		if _, err := in.read(name); err != nil {
			return err
		}
	}
	return nil
}

// verify implements engine. A file that fails is passed over if the store has meanwhile let go of it.
func (e *pebbleEngine) verify(ctx context.Context) error {
	for _, prefix := range e.witness.synced() {
		contents, err := readFile(e.opts.FS, e.opts.FS.PathJoin(e.dir, prefix.name))
		if err != nil {
			err = damage(err.Error(), restoreAdvice)
		} else {
			err = prefix.verify(contents)
		}
		if err != nil && slices.ContainsFunc(e.witness.synced(), func(p syncedPrefix) bool { return p.name == prefix.name }) {
			return err
		}
	}
	tables, err := e.tableNames()
	if err != nil {
		return err
	}
	for _, name := range tables {
		if failure := e.verifyTable(ctx, name); ctx.Err() != nil {
			return ctx.Err()
		} else if failure == nil {
			continue
		} else if live, err := e.tableNames(); err != nil || slices.Contains(live, name) {
			return damage(fmt.Sprintf("%s cannot be read: %v", name, failure), restoreAdvice)
		}
	}
	return nil
}

func (e *pebbleEngine) tableNames() (names []string, err error) {
	levels, err := e.db.SSTables()
	for _, table := range slices.Concat(levels...) {
		names = append(names, tableFiles.name(uint64(table.BackingSSTNum)))
	}
	return names, err
}

// verifyTable reads every block from the disk, those that no scan needs included.
func (e *pebbleEngine) verifyTable(ctx context.Context, name string) error {
	file, err := e.opts.FS.Open(e.opts.FS.PathJoin(e.dir, name))
	if err != nil {
		return err
	}
	readable, err := sstable.NewSimpleReadable(file)
	if err != nil {
		return errors.Join(err, file.Close())
	}
	table, err := sstable.NewReader(ctx, readable, e.opts.MakeReaderOptions())
	if err != nil {
		return errors.Join(err, readable.Close())
	}
	return errors.Join(table.ValidateBlockChecksums(), table.Close())
}

package main

import (
	"errors"
	"fmt"
	"time"
)

// smallTasks returns queries on the application's tables that indexes answer well without the rule.
func smallTasks() []*task {
	return []*task{
		{name: "row by key", plain: "SELECT * FROM item WHERE id = 4711"},
		{name: "row by key, LIMIT 1", plain: "SELECT * FROM item WHERE id = 4711 LIMIT 1"},
		{name: "rows by index", plain: "SELECT id, name FROM item WHERE owner_id = 99"},
		{name: "count by index", plain: "SELECT COUNT(*) FROM child WHERE item_id = 70000"},
		{name: "page of one table", plain: "SELECT id, name FROM item ORDER BY id LIMIT 20"},
		{name: "distinct by index", plain: "SELECT DISTINCT kind FROM child WHERE item_id = 70000 ORDER BY kind LIMIT 5"},
		{name: "row and its owner", plain: "SELECT i.name, a.country FROM item i JOIN account a ON a.id = i.owner_id WHERE i.id = 4711"},
		{name: "the same, LIMIT 1", plain: "SELECT i.name, a.country FROM item i JOIN account a ON a.id = i.owner_id WHERE i.id = 4711 LIMIT 1"},
		{name: "tags of a row", plain: "SELECT t.name FROM item_tag x JOIN tag t ON t.id = x.tag_id WHERE x.item_id = 4711 ORDER BY t.name LIMIT 10"},
		{name: "count of a small join", plain: "SELECT COUNT(*) FROM item i JOIN note n ON n.item_id = i.id WHERE i.owner_id = 99"},
		{name: "counts of a few parents", plain: "SELECT i.id, COUNT(c.id) FROM item i LEFT JOIN child c ON c.item_id = i.id WHERE i.id IN (70000, 70001) GROUP BY i.id"},
		{name: "exists by key", plain: "SELECT id FROM item i WHERE id = 4711 AND EXISTS (SELECT 1 FROM note WHERE item_id = i.id)"},
		{name: "first rows of a join", plain: "SELECT c.id, i.name FROM child c JOIN item i ON i.id = c.item_id ORDER BY c.id LIMIT 10"},
	}
}

// timeOnAndOff runs each query with the rule on and off by turns, so that noise hits both alike.
func (e *engine) timeOnAndOff(tasks []*task) error {
	for _, t := range tasks {
		var results [2][]timing
		for i := range 2 * timedRuns {
			off := i % 2
			if err := e.exec(fmt.Sprint("SET tqdb_threshold = ", 1-off)); err != nil {
				return err
			}
			result, err := e.once(t.plain)
			if results[off] = append(results[off], result); err != nil {
				return err
			}
		}
		on, off := median(results[0]), median(results[1])
		if on.rows != off.rows || on.digest != off.digest {
			return fmt.Errorf("%s: the rule changes the answer", t.name)
		}
		t.note(tqdb, on)
		t.note(tqdb+ruleOff, off)
	}
	return e.exec("SET tqdb_threshold = ON")
}

// timeRuleOff gives the stock plans a second each.
func (e *engine) timeRuleOff(tasks []*task) error {
	err := errors.Join(e.exec("SET tqdb_threshold = OFF"), e.limit(time.Second))
	for i := 0; i < len(tasks) && err == nil; i++ {
		err = e.time(tasks[i], ruleOff, nil)
	}
	return errors.Join(err, e.exec("SET tqdb_threshold = ON"), e.limit(0))
}

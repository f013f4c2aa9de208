package importer

import (
	"context"
	"database/sql"
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/tqdb/tqdb/internal/cli/client"
)

// typeParts finds a type's name, and the last number in its brackets.
var typeParts = regexp.MustCompile(`^(\w*)(?:\((?:\d+,)?(\d+)\))?`)

// describe returns the columns of a table, or nil if it or its database does not exist.
func describe(ctx context.Context, c *client.Client, table string) (columns []definition, err error) {
	rows, err := c.QueryContext(ctx, "SHOW COLUMNS FROM "+client.Quote(c.Database)+"."+client.Quote(table))
	if number := client.ErrorNumber(err); number == client.UnknownDatabase || number == client.UnknownTable {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	for err == nil && rows.Next() {
		var name, typ string
		var nullable, key, byDefault, extra sql.NullString
		err = rows.Scan(&name, &typ, &nullable, &key, &byDefault, &extra)
		d := define(name, typ)
		extras := strings.ToUpper(extra.String)
		d.counted, d.generated = strings.Contains(extras, "AUTO_INCREMENT"), strings.Contains(extras, " GENERATED")
		d.notNull = nullable.String == "NO"
		d.required = d.notNull && !byDefault.Valid && !d.counted && !d.generated
		columns = append(columns, d)
	}
	return columns, errors.Join(err, rows.Err(), rows.Close())
}

func define(name, sqlType string) definition {
	d := definition{name: name, sqlType: sqlType}
	parts := typeParts.FindStringSubmatch(strings.ToLower(sqlType))
	digits, _ := strconv.Atoi(parts[2]) // Without them, it is 0.
	switch parts[1] {
	case "tinyint", "smallint", "mediumint", "int", "bigint", "bit", "year":
		d.kind = kindNumber
	case "decimal":
		d.kind, d.scale = kindNumber, digits
	case "float", "double":
		d.kind, d.scale = kindNumber, anyScale
	case "date":
		d.kind = kindDate
	case "datetime", "timestamp":
		d.kind, d.scale, d.hasTime = kindDate, digits, true
	}
	return d
}

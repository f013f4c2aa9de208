package generate

import "fmt"

// App describes workloads/app-data.sql.
var App = func() *Schema {
	item, account, tag := numbers(id, 1, 100_000), numbers(id, 1, 20_000), numbers(id, 1, 1000)
	created := numbers(clock, 0, 999_978)
	return &Schema{"app", []*table{
		{name: "item", rows: 100e3, keyLength: 1, wide: true, columns: []*column{
			indexed("id", item), indexed("owner_id", account), plain("status", labels("live", "draft", "gone")), indexed("created", created),
			plain("name", numbered(label, "item %d", 0, 89_999, "item 12%", "%77%", "%5")), plain("n_cached", numbers(quantity, 0, 5)),
		}},
		{name: "child", rows: 500e3, keyLength: 1, columns: []*column{
			indexed("id", numbers(id, 1, 500_000)), orNull(skewed("item_id", item, 3)),
			orNull(plain("kind", numbers(quantity, 0, 11))), plain("created", created),
		}},
		{name: "note", rows: 300e3, keyLength: 1, columns: []*column{
			indexed("id", numbers(id, 1, 300_000)), skewed("item_id", item, 3), plain("author_id", account),
		}},
		{name: "attr", rows: 600e3, keyLength: 1, columns: []*column{
			indexed("id", numbers(id, 1, 600_000)), indexed("item_id", item),
			indexed("k", numbered(label, "k%d", 0, 7)), plain("v", numbered(label, "v%d", 0, 19, "%7", "v1_")),
		}},
		{name: "tag", rows: 1000, keyLength: 1, columns: []*column{
			indexed("id", tag), plain("name", numbered(label, "tag %d", 1, 1000, "tag 1%", "%7")),
		}},
		{name: "item_tag", rows: 380e3, keyLength: 2, columns: []*column{indexed("item_id", item), skewed("tag_id", tag, 3)}},
		{name: "account", rows: 20e3, keyLength: 1, columns: []*column{
			indexed("id", account), plain("active", numbers(quantity, 0, 1)), plain("country", numbered(label, "c%d", 0, 39, "c1%")),
		}},
		{name: "follow", rows: 400e3, keyLength: 2, columns: []*column{skewed("src", account, 2), skewed("dst", account, 2)}},
		{name: "login", rows: 200e3, keyLength: 2, columns: []*column{
			indexed("account_id", account), indexed("device", numbered(textID, "d%d", 0, 15_000, "d12%", "%99")),
		}},
	}}
}()

// TPCH describes workloads/tpch-schema.sql at scale 0.1.
var TPCH = func() *Schema {
	region, nation := numbers(id, 0, 4), numbers(id, 0, 24)
	supplier, customer, part := numbers(id, 1, 1000), numbers(id, 1, 15_000), numbers(id, 1, 20_000)
	// Orders have the first 8 of every 32 keys.
	order := &domain{kind: id, size: 150_000, literal: func(i int) string { return fmt.Sprint((i+1)/8*32 + (i+1)%8) }}
	day, balance := days(1992, 2450), cents(-999_99, 9999_99)
	comment := text("%special%requests%", "%furiously%", "%pending%deposits%", "carefully%", "%ironic pinto%")
	return &Schema{"tpch", []*table{
		{name: "region", rows: 5, keyLength: 1, columns: []*column{
			indexed("r_regionkey", region), plain("r_name", labels("AFRICA", "AMERICA", "ASIA", "EUROPE", "MIDDLE EAST")),
		}},
		{name: "nation", rows: 25, keyLength: 1, columns: []*column{
			indexed("n_nationkey", nation), indexed("n_regionkey", region), plain("n_name", labels("BRAZIL", "CHINA", "FRANCE", "KENYA", "PERU")),
		}},
		{name: "supplier", rows: 1000, keyLength: 1, columns: []*column{
			indexed("s_suppkey", supplier), plain("s_name", numbered(label, "Supplier#%09d", 1, 1000, "%7")),
			indexed("s_nationkey", nation), plain("s_acctbal", balance), plain("s_comment", comment),
		}},
		{name: "customer", rows: 15e3, keyLength: 1, wide: true, columns: []*column{
			indexed("c_custkey", customer), plain("c_name", numbered(label, "Customer#%09d", 1, 15_000, "%12%")),
			indexed("c_nationkey", nation), plain("c_phone", text("13-%", "%-99%")), plain("c_acctbal", balance),
			plain("c_mktsegment", labels("AUTOMOBILE", "BUILDING", "FURNITURE", "HOUSEHOLD", "MACHINERY")), plain("c_comment", comment),
		}},
		{name: "part", rows: 20e3, keyLength: 1, columns: []*column{
			indexed("p_partkey", part), plain("p_name", text("%green%", "forest%")), plain("p_mfgr", numbered(label, "Manufacturer#%d", 1, 5)),
			plain("p_type", text("%BRASS", "PROMO%")), plain("p_size", numbers(quantity, 1, 50)), plain("p_retailprice", cents(901_00, 1918_99)),
		}},
		{name: "partsupp", rows: 80e3, keyLength: 2, columns: []*column{
			indexed("ps_partkey", part), indexed("ps_suppkey", supplier), plain("ps_availqty", numbers(quantity, 1, 9999)),
			plain("ps_supplycost", cents(1_00, 1000_00)), plain("ps_comment", comment),
		}},
		{name: "orders", rows: 150e3, keyLength: 1, wide: true, columns: []*column{
			indexed("o_orderkey", order), indexed("o_custkey", customer), plain("o_orderstatus", labels("F", "O", "P")),
			plain("o_totalprice", cents(900_00, 300_000_00)), plain("o_orderdate", day),
			plain("o_orderpriority", labels("1-URGENT", "2-HIGH", "3-MEDIUM", "4-NOT SPECIFIED", "5-LOW")),
			plain("o_clerk", numbered(label, "Clerk#%09d", 1, 1000, "%7")), plain("o_comment", comment),
		}},
		{name: "lineitem", rows: 600e3, keyLength: 2, wide: true, columns: []*column{
			indexed("l_orderkey", order), plain("l_linenumber", numbers(quantity, 1, 7)), indexed("l_partkey", part), indexed("l_suppkey", supplier),
			plain("l_quantity", &domain{kind: money, size: 50, literal: numbers(quantity, 1, 50).literal}),
			plain("l_extendedprice", cents(901_00, 75_000_00)), plain("l_discount", cents(0, 10)), plain("l_returnflag", labels("A", "N", "R")),
			plain("l_shipdate", day), plain("l_receiptdate", day),
			plain("l_shipmode", labels("AIR", "FOB", "MAIL", "RAIL", "REG AIR", "SHIP", "TRUCK")), plain("l_comment", comment),
		}},
	}}
}()

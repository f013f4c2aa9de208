"""Uses tqdb, on the loopback port given, through PyMySQL and SQLAlchemy's reflection."""

import datetime
import decimal
import sys
import unittest
import warnings

import sqlalchemy as sa

warnings.simplefilter("error", sa.exc.SAWarning)
equal = unittest.TestCase().assertEqual
engine = sa.create_engine(f"mysql+pymysql://root@127.0.0.1:{sys.argv[1]}/test?charset=utf8mb4", future=True)

declared = sa.MetaData()
sa.Table(
    "author", declared,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("name", sa.String(40), nullable=False, unique=True, comment="it's a name"),
    sa.Column("kind", sa.Enum("poet", "critic"), server_default="poet"),
)
sa.Table(
    "book", declared,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("author_id", sa.ForeignKey("author.id", name="by_author", ondelete="CASCADE")),
    sa.Column("price", sa.Numeric(8, 2)),
    sa.Column("printed", sa.DateTime),
    sa.Column("cover", sa.LargeBinary),
    sa.Index("by_price", "price", "printed"),
    sa.CheckConstraint("price > 0", name="paid"),
)
declared.create_all(engine)
declared.create_all(engine)

inspector = sa.inspect(engine)
equal(inspector.get_table_names(), ["author", "book"])
equal(inspector.get_pk_constraint("book")["constrained_columns"], ["id"])
(key,) = inspector.get_foreign_keys("book")
equal((key["name"], key["referred_table"], key["options"]), ("by_author", "author", {"ondelete": "CASCADE"}))
equal({index["name"]: index["column_names"] for index in inspector.get_indexes("book")}["by_price"], ["price", "printed"])
equal([unique["column_names"] for unique in inspector.get_unique_constraints("author")], [["name"]])
equal([check["name"] for check in inspector.get_check_constraints("book")], ["paid"])
number, name, kind = inspector.get_columns("author")
equal(number["autoincrement"], True)
equal((name["type"].length, name["nullable"], name["comment"]), (40, False, "it's a name"))
equal((kind["type"].enums, kind["default"]), (["poet", "critic"], "'poet'"))

reflected = sa.MetaData()
reflected.reflect(engine)
author, book = reflected.tables["author"], reflected.tables["book"]
values = dict(price=decimal.Decimal("9.90"), printed=datetime.datetime(2024, 2, 29, 1, 2, 3), cover=b"\0\xff'")
with engine.begin() as connection:
    (author_id,) = connection.execute(author.insert().values(name="Émile 😀")).inserted_primary_key
    connection.execute(book.insert(), [dict(values, author_id=author_id)] * 3)
with engine.connect() as connection:
    joined = sa.select(author.c.name, book.c.price, book.c.printed, book.c.cover).join_from(author, book)
    equal(connection.execute(joined.limit(2)).all(), [("Émile 😀", *values.values())] * 2)
    equal(connection.scalar(sa.select(sa.func.sum(book.c.price))), decimal.Decimal("29.70"))
    with unittest.TestCase().assertRaises(sa.exc.IntegrityError):
        connection.execute(book.insert().values(author_id=99))
    connection.execute(author.delete())
    equal(connection.execute(book.select()).all(), [])
    connection.rollback()
    equal(len(connection.execute(book.select()).all()), 3)
reflected.drop_all(engine)
equal(sa.inspect(engine).get_table_names(), [])

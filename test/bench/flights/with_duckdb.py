"""Tuned, it is told the columns, and so does not sniff them."""
import sys

import duckdb

way = sys.argv[1]
options = ""
if way != "defaults":
    with open("flights.csv") as file:
        names = file.readline().strip().split(",")
    others = dict.fromkeys(["carrier", "tailnum", "origin", "dest"], "VARCHAR") | {"time_hour": "TIMESTAMPTZ"}
    options = f", auto_detect = false, header = true, columns = { {name: others.get(name, 'BIGINT') for name in names} }"
if way.startswith("any-order"):
    duckdb.execute("SET preserve_insertion_order = false")
if way == "any-order-limited":
    duckdb.execute("SET memory_limit = '250MB'")

duckdb.execute(f"""
    COPY (
        SELECT *, dep_delay - arr_delay AS gain FROM read_csv('flights.csv', nullstr = 'NA' {options})
        WHERE arr_delay IS NOT NULL
    ) TO 'out/flights.parquet' (COMPRESSION snappy)
""")

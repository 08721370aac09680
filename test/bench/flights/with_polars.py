"""By default it reads the whole file and then writes it. Its quickest way streams from a scan to a sink."""
import sys

import polars as pl

way = sys.argv[1]
read = pl.read_csv if way == "defaults" else pl.scan_csv
flights = (
    read("flights.csv", null_values="NA")
    .filter(pl.col("arr_delay").is_not_null())
    .with_columns(gain=pl.col("dep_delay") - pl.col("arr_delay"))
)
if way == "defaults":
    flights.write_parquet("out/flights.parquet", compression="snappy")
else:
    flights.sink_parquet("out/flights.parquet", compression="snappy", maintain_order=way != "any-order")

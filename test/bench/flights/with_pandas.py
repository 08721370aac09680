"""Tuned, it reads with Arrow, and keeps the columns in Arrow's form."""
import sys

import pandas as pd

options = {} if sys.argv[1] == "defaults" else {"engine": "pyarrow", "dtype_backend": "pyarrow"}
flights = pd.read_csv("flights.csv", **options).dropna(subset="arr_delay")
flights["gain"] = flights["dep_delay"] - flights["arr_delay"]
flights.to_parquet("out/flights.parquet", compression="snappy", index=False)

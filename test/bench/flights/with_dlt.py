"""Arrow batches, which skip dlt's normaliser. Tuned, they are large, and each is written as it comes."""
import os
import sys

is_tuned = sys.argv[1] != "defaults"
os.environ["RUNTIME__DLTHUB_TELEMETRY"] = "false"
if is_tuned:
    os.environ.update(DATA_WRITER__BUFFER_MAX_ITEMS="1", LOAD__DELETE_COMPLETED_JOBS="true")

import dlt
import pyarrow.compute as pc
import pyarrow.csv


def batches():
    reading = pyarrow.csv.ReadOptions(block_size=1 << 24) if is_tuned else None
    for batch in pyarrow.csv.open_csv("flights.csv", reading, None, pyarrow.csv.ConvertOptions(strings_can_be_null=True)):
        kept = batch.filter(pc.is_valid(batch["arr_delay"]))
        yield kept.append_column("gain", pc.subtract(kept["dep_delay"], kept["arr_delay"]))


folder = dlt.destinations.filesystem(os.path.abspath("out"))
pipeline = dlt.pipeline("bench", "dlt-state", destination=folder, dataset_name="by_dlt")
pipeline.run(batches(), table_name="flights", loader_file_format="parquet")

"""Writes the Parquet samples in test/files/samples. Needs pandas and pyarrow."""

from decimal import Decimal
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

FOLDER = Path(__file__).parent.parent / "samples"


def save(name: str, table: pd.DataFrame | pa.Table, **options: object) -> None:
    stored = table if isinstance(table, pa.Table) else pa.Table.from_pandas(table)
    # Arrow's own copy of the schema would be most of each file.
    with pq.ParquetWriter(
        FOLDER / f"{name}.parquet", stored.schema, store_schema=False, **options
    ) as writer:
        writer.write_table(stored, row_group_size=2)
        writer.add_key_value_metadata(stored.schema.metadata or {})


dense = pd.DataFrame({"a": [1.5, 4, 7], "b": [2, 5, 8], "c": [True, False, True]})
save("dense", dense.set_axis(["p", "q", "r"]), compression="zstd")
save("vector", pd.DataFrame({"x": [100, 1, 10]}, index=["c", "a", "b"]))
save("reversed", pd.DataFrame({"x": [100, 10, 1]}, index=pd.RangeIndex(2, -1, -1)))
save("entries", pa.table({"value": [5, 2**53 + 1, 2], "col": [0, 1, 2], "row": [1, 0, 1]}))
edges = pd.DataFrame({"source": list("aba"), "target": list("bcb"), "amount": [1, 2, 3]})
edges["amount"] = [Decimal("1.25"), Decimal("2.50"), Decimal("3.00")]
save("edges", edges.set_index(["source", "target"]), compression="gzip")
levels = pd.MultiIndex.from_product([["N", "S"], ["farm", "mill"]])
save("levels", pd.DataFrame([[1, 2, 3, 4]], columns=levels))
save("faulty", pa.table({"x": [1, 2, 3], "gap": [1, None, 3], "list": [[1], [2], [3]]}))
save("digits", pa.table({"x": [1, 2, 3], "y": ["4", "4", "6.5"]}))

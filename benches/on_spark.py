"""Times `benefair.spark.apply` in local mode, with 1 GB for the driver."""

import argparse
import os
import sys
import tempfile
import time

from pyspark.sql import SparkSession, functions

import benefair


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000_000)
    rows = parser.parse_args().rows
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    builder = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false")
    spark = builder.config("spark.driver.memory", "1g").getOrCreate()

    cases = benefair.simulate("surgery", 20_000)
    study = benefair.run(cases, protected="x", mediators="w", decision="d", outcome="y")
    people = spark.range(rows, numPartitions=16).withColumns({"x": functions.col("id") % 2, "w": functions.rand(1)})
    with tempfile.TemporaryDirectory() as scratch:
        people.write.parquet(f"{scratch}/people")
        start = time.monotonic()
        decided = benefair.spark.apply(
            study.policy, spark.read.parquet(f"{scratch}/people"), id="id", places=rows // 20
        )
        print(f"found the boundaries after {time.monotonic() - start:.0f} s")
        decided.write.parquet(f"{scratch}/decided")
        print(f"wrote the decisions after {time.monotonic() - start:.0f} s")
        spark.read.parquet(f"{scratch}/decided").groupBy().sum("bf", "cf", "ut").show()


if __name__ == "__main__":
    main()

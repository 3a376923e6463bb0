# For plain dbt, in development and CI. It reads the warehouse and writes only dev.duckdb.
# `meterhouse build` does not use this file.
meterhouse:
  target: dev
  outputs:
    dev:
      type: duckdb
      path: dev.duckdb
      threads: 2
      plugins:
        - module: meterhouse.warehouse.dbt_plugin

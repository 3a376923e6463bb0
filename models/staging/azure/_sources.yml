sources:
  - name: azure
    schema: raw
    description: What `meterhouse load azure` stored.
    tables:
      - name: azure_cost_records
        description: >
          One row per cost record of the current delivery of each account, month and export, actual or amortized.
          `other_columns` is a JSON object of the row's cells in all undeclared columns, without the empty ones.

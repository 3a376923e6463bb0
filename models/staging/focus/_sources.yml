sources:
  - name: focus
    schema: raw
    description: What `meterhouse load focus` stored.
    tables:
      - name: focus_charges
        description: >
          One row per charge of the current delivery of each provider, account, month and export.
          `other_columns` is a JSON object of the row's cells in all undeclared columns, without the empty ones.

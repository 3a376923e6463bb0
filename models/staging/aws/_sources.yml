sources:
  - name: aws
    schema: raw
    description: What `meterhouse load aws` stored.
    tables:
      - name: aws_line_items
        description: >
          One row per line item of the current delivery of each account, month and export.
          `other_columns` is a JSON object of the row's cells in all undeclared columns, without the empty ones.

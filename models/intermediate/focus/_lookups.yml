# A second row for one service would double its cost in the focus mart.
models:
  - name: int_focus__service_categories
    columns:
      - name: service
        data_tests:
          - unique:
              config:
                tags: audit

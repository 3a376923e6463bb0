models:
  - name: dim_date_time
    description: >
      One row per hour of every month in dim_month, in UTC.
    columns:
      - name: date_time_id
        data_type: bigint
        description: The start of the hour, as a Unix timestamp.
      - name: hour_start
        data_type: timestamp
        description: The start of the hour.
      - name: year
        data_type: int
        description: The year.
      - name: month
        data_type: string
        description: The month, as YYYY-MM.
      - name: month_number
        data_type: int
        description: The month, 1 to 12.
      - name: day
        data_type: int
        description: The day of the month.
      - name: hour
        data_type: int
        description: The hour of the day, 0 to 23.

-- One row per billing account and period. Where an export names no period, it is the calendar month.
{{ config(materialized='whole') }}

select distinct
    billing_period_id as id,
    period_first_day as start_date,
    period_last_day as end_date,
    billing_account_id,
    month
from {{ ref('int_azure__summary') }}

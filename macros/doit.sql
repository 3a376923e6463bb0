{# The nested records of DoiT's billing schema, which aws_dci and gcp_dci share. #}

{% macro dci_amount(amount='null') -%}
    try_cast({{ amount }} as decimal(38, 18))
{%- endmacro %}

{% macro dci_text(text='null') -%}
    cast({{ text }} as string)
{%- endmacro %}

{# A build reads raw rows in place, so the load is the only processing step, and its time is also the run's. #}
{% macro dci_etl(file_time, manifest_time='null') -%}
    {{ meterhouse.record({
        'ts': 'loaded_at',
        'file_update_time': file_time,
        'session_id': 'load_id',
        'manifest_update_time': 'cast(' ~ manifest_time ~ ' as timestamp)',
        'run_start_time': 'loaded_at',
    }) }}
{%- endmacro %}

{% macro dci_labels(labels='null') -%}
    {{ meterhouse.label_list(meterhouse.null_labels() if labels == 'null' else labels) }}
{%- endmacro %}

{% macro dci_project(id, name, number='null', labels='null', ancestry_numbers='null') -%}
    {{ meterhouse.record({
        'id': id,
        'number': meterhouse.dci_text(number),
        'name': name,
        'labels': meterhouse.dci_labels(labels),
        'ancestry_numbers': meterhouse.dci_text(ancestry_numbers),
    }) }}
{%- endmacro %}

{% macro dci_location(location, region, zone, country='null') -%}
    {{ meterhouse.record({
        'location': location, 'country': meterhouse.dci_text(country), 'region': region, 'zone': zone
    }) }}
{%- endmacro %}

{% macro dci_usage(amount, unit, priced_amount, pricing_unit) -%}
    {{ meterhouse.record({
        'amount': meterhouse.dci_amount(amount),
        'unit': unit,
        'amount_in_pricing_units': meterhouse.dci_amount(priced_amount),
        'pricing_unit': pricing_unit,
    }) }}
{%- endmacro %}

{% macro dci_invoice(id='null') -%}
    {{ meterhouse.record({'month': 'month', 'id': meterhouse.dci_text(id)}) }}
{%- endmacro %}

{% macro dci_report_entry(cost, usage, savings, savings_description, credit, metric, value) -%}
    {{ meterhouse.record({
        'cost': meterhouse.dci_amount(cost),
        'usage': meterhouse.dci_amount(usage),
        'savings': meterhouse.dci_amount('coalesce(' ~ savings ~ ', 0)'),
        'savings_description': meterhouse.dci_text(savings_description),
        'credit': meterhouse.dci_text(credit),
        'ext_metric': meterhouse.list_of(meterhouse.record({
            'key': "'" ~ metric ~ "'", 'value': meterhouse.dci_text(value)
        })),
    }) }}
{%- endmacro %}

{# Each metric is the report's own column. `columns` replaces them all, for rows from another export. #}
{% macro dci_aws_metric(columns=none) -%}
    {%- set fields = {} -%}
    {%- for name, column in {
        'sp_amortized_commitment': 'savings_plan_amortized_upfront_commitment_for_billing_period',
        'sp_recurring_commitment': 'savings_plan_recurring_commitment_for_billing_period',
        'sp_effective_cost': 'savings_plan_effective_cost',
        'sp_plan_rate': 'savings_plan_rate',
        'sp_total_commitment_to_date': 'savings_plan_total_commitment_to_date',
        'sp_used_commitment': 'savings_plan_used_commitment',
        'ri_amortized_upfront_usage_cost': 'reservation_amortized_upfront_cost_for_usage',
        'ri_amortized_upfront_period_fee': 'reservation_amortized_upfront_fee_for_billing_period',
        'ri_effective_cost': 'reservation_effective_cost',
        'ri_recurring_usage_fee': 'reservation_recurring_fee_for_usage',
        'ri_unused_amortized_period_fee': 'reservation_unused_amortized_upfront_fee_for_billing_period',
        'ri_unused_nfu': 'reservation_unused_normalized_unit_quantity',
        'ri_unused_recurring_fee': 'reservation_unused_recurring_fee',
        'ri_upfront_value': 'reservation_upfront_value',
        'public_ondemand_rate': 'public_on_demand_rate',
        'public_ondemand_cost': 'public_on_demand_cost',
    }.items() -%}
        {%- do fields.update({name: meterhouse.dci_amount(column if columns is none else columns.get(name, 'null'))}) -%}
    {%- endfor -%}
    {{ meterhouse.record(fields) }}
{%- endmacro %}

{% macro dci_columns() -%}
    month, etl, project_id, project_name, project, billing_account_id, service_description, service_id,
    sku_description, sku_id, usage_date_time, usage_start_time, usage_end_time, location, export_time, cost, currency,
    currency_conversion_rate, usage, invoice, cost_type, resource_id, operation, report, aws_metric, row_id,
    description, customer_type, is_marketplace, customer_id, system_labels, labels
{%- endmacro %}

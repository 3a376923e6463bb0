{# What several gcp_* models say about a row of stg_gcp__billing. #}

{# The summed cost, credits and net cost of a group, as three columns in micros. #}
{% macro gcp_summed_micros() -%}
    {{ meterhouse.to_micros('sum(cost)') }} as cost_micros,
    {{ meterhouse.to_micros('sum(credits_total)') }} as credits_micros,
    {{ meterhouse.to_micros('sum(cost) + sum(credits_total)') }} as net_micros
{%- endmacro %}

{# The same three columns, from a summary that has them. #}
{% macro gcp_resummed_micros() -%}
    cast(sum(cost_micros) as bigint) as cost_micros,
    cast(sum(credits_micros) as bigint) as credits_micros,
    cast(sum(net_micros) as bigint) as net_micros
{%- endmacro %}

{# Google writes rounding_error, and its manual "rounding error". The oldest exports have no cost type. #}
{% macro gcp_cost_type() -%}
    case when cost_type = 'regular' or cost_type is null then 'regular' else replace(lower(cost_type), ' ', '_') end
{%- endmacro %}

{# A row that negates an earlier one has a negative usage amount, and does not always have adjustment_info. #}
{% macro gcp_is_correction() -%}
    (
        coalesce(adjustment_id, adjustment_type, adjustment_mode, adjustment_description) is not null
        or coalesce(usage_amount < 0 and cost <= 0, false)
    )
{%- endmacro %}

{% macro gcp_usage_start() -%}
    coalesce(usage_start_time, {{ meterhouse.month_start('month') }})
{%- endmacro %}

{# Only the global name is unique by itself. #}
{% macro gcp_resource_id() -%}
    coalesce(resource_global_name, coalesce(project_id, '') || '/' || coalesce(service_id, '') || '/' || resource_name)
{%- endmacro %}

{# The export has no invoice number. This one reads 0123AB456789CDEF01USD-20260301. #}
{% macro gcp_invoice_id() -%}
    replace(billing_account_id, '-', '') || currency || '-' || replace(month, '-', '') || '01'
{%- endmacro %}

{# Each credit type that Google documents, with its name in the entity model. #}
{% macro gcp_credit_types() %}
    {{ return({
        'COMMITTED_USAGE_DISCOUNT': 'COMMITTED_USE_DISCOUNT',
        'COMMITTED_USAGE_DISCOUNT_DOLLAR_BASE': 'SPEND_BASED_COMMITMENT',
        'DISCOUNT': 'DISCOUNT',
        'FEE_UTILIZATION_OFFSET': 'SPEND_BASED_COMMITMENT',
        'FREE_TIER': 'FREE_TIER',
        'PROMOTION': 'PROMOTIONAL',
        'RESELLER_MARGIN': 'RESELLER_MARGIN',
        'SUBSCRIPTION_BENEFIT': 'SUBSCRIPTION_BENEFIT',
        'SUSTAINED_USAGE_DISCOUNT': 'SUSTAINED_USE_DISCOUNT',
    }) }}
{% endmacro %}

{# "1 row", "2 rows". #}
{% macro gcp_counted(count, noun) -%}
    cast({{ count }} as string) || case when {{ count }} = 1 then ' {{ noun }}' else ' {{ noun }}s' end
{%- endmacro %}

{# The root of a path such as organizations/1000/folders/2000, if it is an organization. #}
{% macro gcp_organization_of(path) -%}
    case when {{ path }} like 'organizations/%' then 'organizations/' || split_part({{ path }}, '/', 2) end
{%- endmacro %}

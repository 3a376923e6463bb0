{# The same on every rebuild and every engine. Control characters mark the joins and the nulls. #}
{% macro stable_id(parts) -%}
    substr(md5(concat_ws(chr(31)
    {%- for part in parts %}, coalesce(cast({{ part }} as string), chr(30)){% endfor -%}
    )), 1, 16)
{%- endmacro %}

{# `tenant_target` is the price book's, never the one that `enrich` found: the ERP knows the invoice by this id. #}
{% macro invoice_id(month, tenant, tenant_target, currency) -%}
    {{ month }} || '-' || {{ meterhouse.stable_id([month, tenant, tenant_target, currency]) }}
{%- endmacro %}

{# For the hours in which tenants.csv has no row for the tenant. #}
{% macro unlisted_tenant_id(tenant) -%}
    {{ meterhouse.stable_id(["'tenant'", tenant]) }}
{%- endmacro %}

{% macro category_id(category) -%}
    {{ meterhouse.stable_id(["'category'", category]) }}
{%- endmacro %}

{% macro incomplete_product_id(product_key) -%}
    {{ meterhouse.stable_id(["'unpriced'", meterhouse.key_segment(product_key, 1)]) }}
{%- endmacro %}

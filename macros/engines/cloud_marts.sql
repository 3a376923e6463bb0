{# What the Azure, DoiT and FOCUS marts need and SQL dialects spell differently. #}

{# A struct, from a dict of names and expressions. #}
{% macro record(fields) %}{{ return(adapter.dispatch('record', 'meterhouse')(fields)) }}{% endmacro %}

{% macro duckdb__record(fields) -%}
    struct_pack({% for name, value in fields.items() %}"{{ name }}" := {{ value }}{{ ', ' if not loop.last }}{% endfor %})
{%- endmacro %}


{% macro list_of(item) %}{{ return(adapter.dispatch('list_of', 'meterhouse')(item)) }}{% endmacro %}

{% macro duckdb__list_of(item) -%}
    list_value({{ item }})
{%- endmacro %}


{#
    A list of `first` and then an `entry` for each of `items`, sorted by the expressions in `order`. Both know it as
    `item`. No such expression may be null, since the engines sort a null within a record to opposite ends.
#}
{% macro list_with(first, items, entry, order) %}{{ return(adapter.dispatch('list_with', 'meterhouse')(first, items, entry, order)) }}{% endmacro %}

{% macro duckdb__list_with(first, items, entry, order) -%}
    list_concat([{{ first }}], list_transform(
        list_sort(list_transform({{ items }}, lambda item: struct_pack(place := row({{ order | join(', ') }}), entry := {{ entry }}))),
        lambda placed: placed.entry
    ))
{%- endmacro %}


{% macro null_labels() %}{{ return(adapter.dispatch('null_labels', 'meterhouse')()) }}{% endmacro %}

{% macro duckdb__null_labels() -%}
    cast(null as map(string, string))
{%- endmacro %}


{# A map as a list of key and value, by key; an empty list for null. `condition` knows each as `label`. #}
{% macro label_list(labels, condition='true') %}{{ return(adapter.dispatch('label_list', 'meterhouse')(labels, condition)) }}{% endmacro %}

{% macro duckdb__label_list(labels, condition) -%}
    coalesce(list_sort(list_filter(map_entries({{ labels }}), lambda label: {{ condition }})), [])
{%- endmacro %}


{# One map of two, by key. Where both have a key, `own` wins. #}
{% macro inherited_labels(own, inherited) %}{{ return(adapter.dispatch('inherited_labels', 'meterhouse')(own, inherited)) }}{% endmacro %}

{% macro duckdb__inherited_labels(own, inherited) -%}
    map_from_entries(list_sort(map_entries(map_concat({{ inherited }}, {{ own }}))))
{%- endmacro %}


{# A map as a JSON object, in the map's order; null if it is empty. #}
{% macro labels_json(labels) %}{{ return(adapter.dispatch('labels_json', 'meterhouse')(labels)) }}{% endmacro %}

{% macro duckdb__labels_json(labels) -%}
    case when cardinality({{ labels }}) > 0 then cast(to_json({{ labels }}) as string) end
{%- endmacro %}


{% macro json_labels(text) %}{{ return(adapter.dispatch('json_labels', 'meterhouse')(text)) }}{% endmacro %}

{% macro duckdb__json_labels(text) -%}
    cast(cast({{ text }} as json) as map(string, string))
{%- endmacro %}


{#
    Whether price × quantity, at 18 places, is within max(|cost|, 1) / parts of the cost; null on overflow.
    Whole numbers and fractions are multiplied apart, since a product with all 36 places would overflow at 100.
#}
{% macro multiplies_out(price, quantity, cost, parts) -%}
    {%- set whole = 'try_cast(floor(%s) as decimal(19, 0))' -%}
    {%- set fraction = 'cast(%s - floor(%s) as decimal(19, 18))' -%}
    {%- set term = 'try_cast(%s as decimal(37, 18))' -%}
    {%- set price_fraction, quantity_fraction = fraction | format(price, price), fraction | format(quantity, quantity) -%}
    {%- set difference -%}
        {{ term | format(meterhouse.multiply_or_null(price, whole | format(quantity))) }}
        + {{ whole | format(price) }} * {{ quantity_fraction }}
        + {{ term | format(price_fraction ~ ' * ' ~ quantity_fraction) }}
        - {{ term | format(cost) }}
    {%- endset -%}
    {{ meterhouse.multiply_or_null('abs(' ~ difference ~ ')', parts) }} <= greatest(abs({{ cost }}), 1)
{%- endmacro %}


{#
    amount / divisor as decimal(38, 18); null for a divisor of 0 or on overflow. Both are first rounded to 12 places.
    The result is cut off after 18 places, or after 9 for an amount of 10^7 or more, so that 38 digits suffice.
#}
{% macro per_unit(amount, divisor) %}{{ return(adapter.dispatch('per_unit', 'meterhouse')(amount, divisor)) }}{% endmacro %}

{% macro duckdb__per_unit(amount, divisor) -%}
    {%- set digits = 'cast(cast(%s as decimal(38, 12)) * 1000000000000 as hugeint)' -%}
    {#- Each cast that drops places is a slow division of 128 bits. Small numbers have room to do with one. -#}
    {%- set few_digits = 'cast(cast(%s as decimal(38, 18)) * 1000000000000 as hugeint)' -%}
    try(cast(case
        when abs({{ divisor }}) < 0.0000000000005 then null
        when abs({{ amount }}) < 10000000 and abs({{ divisor }}) < 10000000
            then {{ few_digits | format(amount) }} * 1000000000000000000 // {{ few_digits | format(divisor) }}
        when abs({{ amount }}) < 10000000
            then {{ digits | format(amount) }} * 1000000000000000000 // {{ digits | format(divisor) }}
        else {{ digits | format(amount) }} * 1000000000 // {{ digits | format(divisor) }} * 1000000000
    end as decimal(38, 0)) * cast('0.000000000000000001' as decimal(18, 18)))
{%- endmacro %}

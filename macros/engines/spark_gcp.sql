{# The macros of gcp.sql and gcp_marts.sql, as Spark has them. #}

{% macro spark__gcp_credit_sum(credits, type) -%}
    cast(coalesce(aggregate(
        {{ credits }},
        cast(0 as decimal(38, 6)),
        (total, credit) -> total + {{ "if(credit.type = '" ~ type ~ "', credit.amount, 0)" if type else 'credit.amount' }}
    ), 0) as decimal(24, 6))
{%- endmacro %}

{% macro spark__gcp_records_text(records, members) -%}
    array_join(array_sort(transform({{ records }}, item -> concat_ws(chr(29)
        {%- for member in members %}, coalesce(cast(item.{{ member }} as string), ''){% endfor -%}
    ))), chr(28))
{%- endmacro %}

{% macro spark__labels_map(entries) -%}
    map_from_entries(filter(
        array_distinct({{ entries }}),
        label -> not coalesce(exists({{ entries }}, other -> other.key = label.key and other.value < label.value), false)
    ))
{%- endmacro %}

{# Spark's hashes skip a null, so that (a, null) would meet (null, a). JSON keeps them apart. #}
{% macro spark__gcp_fingerprint(columns) -%}
    xxhash64(to_json(struct({{ columns | join(', ') }})))
{%- endmacro %}

{% macro spark__gcp_sorted_labels(labels) -%}
    map_from_entries(array_sort(map_entries({{ labels }})))
{%- endmacro %}

{% macro spark__gcp_joined(list, separator, member, is_sorted) -%}
    {%- set texts = 'transform(' ~ list ~ ', item -> item.' ~ member ~ ')' if member else list -%}
    nullif(array_join({{ 'array_sort(' ~ texts ~ ')' if is_sorted else texts }}, '{{ separator }}'), '')
{%- endmacro %}

{# Within a record Spark sorts nulls first, and DuckDB last; hence `is_unnamed`. A lambda's places count from 0. #}
{% macro spark__gcp_lineage(ancestors, numbers) -%}
    {%- set named -%}
        transform(
            filter({{ ancestors }}, node -> node.resource_name not like 'projects/%'),
            node -> named_struct(
                'place', instr(coalesce({{ numbers }}, '') || '/', '/' || split_part(node.resource_name, '/', 2) || '/'),
                'resource_name', node.resource_name,
                'is_unnamed', node.display_name is null,
                'display_name', node.display_name
            )
        )
    {%- endset -%}
    {%- set ordered -%}
        transform(array({{ named }}), named -> case
            when cardinality(named) = 0 then transform(
                filter(split(coalesce({{ numbers }}, ''), '/'), number -> number <> ''),
                (number, place) -> named_struct(
                    'place', place,
                    'resource_name', if(place = 0, 'organizations/', 'folders/') || number,
                    'is_unnamed', true,
                    'display_name', cast(null as string)
                )
            )
            when array_min(named.place) > 0 then array_sort(named)
            else reverse(named)
        end)
    {%- endset -%}
    transform({{ ordered }}, nodes -> transform(nodes, (step, place) -> named_struct(
        'resource_name', step.resource_name,
        'display_name', step.display_name,
        'parent_id', get(nodes, place - 1).resource_name,
        'depth', cast(place as bigint)
    )))[0]
{%- endmacro %}

{% macro spark__gcp_greatest_credit(credits) -%}
    array_max(transform({{ credits }}, credit -> credit.amount))
{%- endmacro %}

{% macro spark__gcp_unknown_credit_type(credits, known) -%}
    array_min(transform(
        {{ credits }}, credit -> if(credit.type in ('{{ known | join("', '") }}'), null, coalesce(credit.type, ''))
    ))
{%- endmacro %}

{% macro spark__gcp_tag_keys(tags) -%}
    array_distinct(filter(transform({{ tags }}, tag -> tag.key), name -> name is not null))
{%- endmacro %}

{% macro spark__gcp_distinct_tags(tags) -%}
    array_distinct(transform({{ tags }}, tag -> named_struct(
        'namespace', tag.namespace,
        'key', tag.key,
        'value', tag.value,
        'inherited', array_min(transform({{ tags }}, other -> case
            when other.namespace <=> tag.namespace and other.key <=> tag.key and other.value <=> tag.value
                then other.inherited
        end))
    )))
{%- endmacro %}

{% macro spark__gcp_list_size(list) -%}
    cardinality({{ list }})
{%- endmacro %}

{# With (?d), Java's dot stops only at a line feed, like RE2's. #}
{% macro spark__gcp_matches(text, pattern) -%}
    regexp_like({{ text }}, r'(?d)\A(?:{{ pattern }})\z')
{%- endmacro %}

{% macro spark__gcp_billing_day(time) -%}
    cast(convert_timezone('UTC', 'America/Los_Angeles', {{ time }}) as date)
{%- endmacro %}

{# The whole part apart, since the rest of an amount's 31 digits leaves room for only 6 more. #}
{% macro spark__gcp_quotient(amount, divisor) -%}
    {%- set exact, by = 'cast(' ~ amount ~ ' as decimal(38, 18))', 'cast(' ~ divisor ~ ' as decimal(30, 6))' -%}
    {%- set rest, bottom = '(' ~ exact ~ ' % ' ~ by ~ ')', meterhouse.spark_digits(by, 6) -%}
    case when abs({{ amount }}) < 10000000000000 and {{ divisor }} >= 0.000001 then
        {{ meterhouse.spark_digits(exact ~ ' - ' ~ rest, 6) }} / {{ bottom }}
        + cast({{ meterhouse.spark_digits(rest, 18) }} * 1000000 div {{ bottom }} as decimal(18, 0))
        * 0.000000000000000001
    end
{%- endmacro %}

{#
    All rounding. Amounts are decimals, and `round` on a decimal takes halves away from zero on every engine.
    Decimal `/`, `//` and `avg` give floating point in DuckDB, so no model uses them.
#}

{# An exact amount, rounded once to millionths. #}
{% macro to_micros(amount) -%}
    {{ meterhouse._micros_at(amount, 6) }}
{%- endmacro %}

{# An exact amount, rounded once to the currency's minor unit, in millionths. #}
{% macro to_billed_micros(amount, currency) -%}
    case {{ meterhouse.currency_digits(currency) }}
        {%- for digits in [0, 2, 3, 4] %}
        when {{ digits }} then {{ meterhouse._micros_at(amount, digits) }}
        {%- endfor %}
    end
{%- endmacro %}

{% macro _micros_at(amount, digits) -%}
    cast(cast(round({{ amount }}, {{ digits }}) as decimal(24, 6)) * 1000000 as bigint)
{%- endmacro %}

{# The minor units of ISO 4217. #}
{% macro currency_digits(currency) -%}
    case
        when {{ currency }} in (
            'BIF', 'CLP', 'DJF', 'GNF', 'ISK', 'JPY', 'KMF', 'KRW', 'PYG', 'RWF', 'UGX', 'UYI', 'VND', 'VUV', 'XAF',
            'XOF', 'XPF'
        ) then 0
        when {{ currency }} in ('BHD', 'IQD', 'JOD', 'KWD', 'LYD', 'OMR', 'TND') then 3
        when {{ currency }} in ('CLF', 'UYW') then 4
        else 2
    end
{%- endmacro %}

{#
    quantity × price × (100 − percent) / 100, with all its 27 places. That leaves 11 digits before the point, and
    the result is null for an amount that needs more.
#}
{% macro exact_amount(quantity, price, percent) -%}
    {{ meterhouse.multiply_or_null(
        'cast(' ~ quantity ~ ' as decimal(38, 9))',
        'cast(' ~ price ~ ' as decimal(24, 12)) * cast((100 - ' ~ percent ~ ') * 0.01 as decimal(7, 6))'
    ) }}
{%- endmacro %}

{# A unit price in another currency, rounded to 12 places so that the line still multiplies out. #}
{% macro converted_price(price, rate) -%}
    try_cast(round({{ meterhouse.multiply_or_null(price, rate) }}, 12) as decimal(24, 12))
{%- endmacro %}

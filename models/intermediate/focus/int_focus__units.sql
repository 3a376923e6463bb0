-- The clouds' usual units that FOCUS spells another way. One spelling has one row, and no quantity changes.
{%- set units = {
    'Hrs': 'Hours', 'hrs': 'Hours', '1 Hour': 'Hours', '1 Minute': 'Minutes', '1 Second': 'Seconds', '1 Day': 'Days',
    '1 Month': 'Months', '1': 'Units', '1 Count': 'Units', 'count': 'Units', 'requests': 'Requests', 'bytes': 'B',
    'byte-seconds': 'B-Seconds', 'Lambda-GB-Second': 'GB-Seconds', 'Lambda-GB-Seconds': 'GB-Seconds',
    'GiB/Second-Months': 'GiBps-Months', 'Obj-Month': 'Object-Months', 'seconds': 'Seconds',
} %}
{%- set times = ['Second', 'Minute', 'Hour', 'Day', 'Month'] %}
{%- for block, count in {
    '10': 10, '100': 100, '1K': 1000, '10K': 10000, '100K': 100000, '1M': 1000000, '10M': 10000000,
}.items() %}
    {%- do units.update({block: count ~ ' Units'}) %}
{%- endfor %}
{%- for time in times %}
    {%- do units.update({time | lower: time ~ 's', '1/' ~ time: 'Units/' ~ time}) %}
{%- endfor %}
{%- for name, size in {
    'mebibyte': 'MiB', 'gibibyte': 'GiB', 'tebibyte': 'TiB', 'gigabyte': 'GB', 'terabyte': 'TB',
}.items() %}
    {%- do units.update({name: size, '1 ' ~ size: size}) %}
    {%- for time in times %}
        {%- do units.update({name ~ ' ' ~ time | lower: size ~ '-' ~ time ~ 's'}) %}
        {%- do units.update({'1 ' ~ size ~ '/' ~ time: size ~ '/' ~ time}) %}
    {%- endfor %}
{%- endfor %}
{%- for what in ['GB', 'GiB', 'TB', 'IOPS', 'GiBps', 'MBps', 'vCPU', 'LCU', 'ACU', 'DPU', 'Tag', 'User'] %}
    {%- for short, time in {'Mo': 'Months', 'Month': 'Months', 'Hrs': 'Hours', 'Hour': 'Hours'}.items() %}
        {%- do units.update({what ~ '-' ~ short: what ~ '-' ~ time}) %}
    {%- endfor %}
{%- endfor %}

{{ lookup_rows(units.items() | map('join', '|'), ['spelling', 'unit']) }}

"""Numbers, times, months and ids."""

import pytest


def table(header, values, delimiter=","):
    """A row for each value, under sources that differ."""
    rows = [f'k{index}{delimiter}"{value}"' for index, value in enumerate(values)]
    return "\n".join([header.replace(",", delimiter), *rows])


@pytest.mark.parametrize(
    ("delimiter", "written", "read"),
    [
        (",", ["1.005", "2.25E-04", "1e3", ".5", "5.", "+1", "007", "-0"], "1.005 0.000225 1000 0.5 5 1 7 0"),
        (",", ["999999999999.999999999999", "0.10000000000000000"], "999999999999.999999999999 0.1"),
        (",", ["1,234", "0.5"], "1234 0.5"),
        (",", ["1,234", "0,5"], "1.234 0.5"),
        (",", ["1,234", "1,234,567"], "1234 1234567"),
        (",", ["0,125", "1234,567", "12,34,567.5"], "0.125 1234.567 1234567.5"),
        (";", ["1,005"], "1.005"),
        (";", ["1.005", "0.5", "1'234.5"], "1.005 0.5 1234.5"),
        (";", ["1.234", "2.500,75"], "1234 2500.75"),
        (";", ["1\u202f234,5", "1 234", "1,234E-02"], "1234.5 1234 0.01234"),
        ("\t", ["1.005", "１２．５"], "1.005 12.5"),
    ],
)
def test_a_number_is_read_as_its_file_spells_numbers(seeds, delimiter, written, read):
    assert seeds.column("amount", products=table("source,amount", written, delimiter)) == read.split()


@pytest.mark.parametrize(
    ("delimiter", "written"),
    [
        (",", ["1,234"]),
        ("\t", ["1,234"]),
        (";", ["1.234"]),
        (";", ["1.234", "0,5"]),
        (",", ["1,234", "0,5", "0.5"]),
    ],
)
def test_a_number_that_the_file_does_not_settle_is_refused(seeds, delimiter, written):
    fault = seeds.fault(products=table("source,amount", written, delimiter))

    assert f'line 2: amount "{written[0]}" can be 1.234 or 1234' in fault


def test_percents_are_read_with_or_without_the_sign(seeds):
    written = ["12.5%", "12.5 %", "12.5", "-5%", "−5", "(5.00%)", "0", "0.5%", "-100", "899.9999"]
    read = ["12.5", "12.5", "12.5", "-5", "-5", "-5", "0", "0.5", "-100", "899.9999"]

    assert seeds.column("percent", markups=table("source,percent", written)) == read
    assert seeds.column("percent", markups=table("source,percent", ["12,345%"])) == ["12.345"]
    assert seeds.column("percent", markups=table("source,percent", ["0.125"])) == ["0.125"]
    assert "can be 0.125% or 12.5%" in seeds.fault(markups=table("source,percent", ["0.125", "10%"]))


@pytest.mark.parametrize(
    ("written", "read"),
    [
        *((text, "2026-03-01 00:00:00") for text in ("2026-03-01", "2026/3/1", "20260301", "01.03.2026", "1. 3. 26")),
        *(
            (text, "2026-03-01 00:00:00")
            for text in ("1-Mar-26", "Mar 1, 2026", "Sunday, March 1, 2026", "1st March 2026")
        ),
        *(
            (text, "2026-03-01 00:00:00")
            for text in ("1. März 2026", "1 de marzo de 2026", "2026年3月1日", "2026-Mar-01")
        ),
        ("2026-02-28T24:00", "2026-03-01 00:00:00"),
        ("2026-03-01T00:00:00+01:00", "2026-02-28 23:00:00"),
        ("2026-03-01 00:00:00.000 -0530", "2026-03-01 05:30:00"),
        ("2026-03-01 14:00:00+00", "2026-03-01 14:00:00"),
        ("2026-03-01 14:00:00 UTC", "2026-03-01 14:00:00"),
        ("2026-03-01T14", "2026-03-01 14:00:00"),
        ("20260301T140000Z", "2026-03-01 14:00:00"),
        ("2026-03-31T23:59:59.999Z", "2026-03-31 23:59:59.999000"),
        ("3/16/2026 12:00:00 AM", "2026-03-16 00:00:00"),
        ("Mar 16, 2026 at 2:30\u202fPM", "2026-03-16 14:30:00"),
        ("16/03/26 2pm", "2026-03-16 14:00:00"),
        ("03/03/2026", "2026-03-03 00:00:00"),
        ("-Infinity", None),
        ("'-infinity", None),
    ],
)
def test_a_time_is_read_in_any_spelling_as_utc(seeds, written, read):
    assert seeds.column("valid_from", tenants=table("source,valid_from", [written])) == [read]


def test_other_dates_settle_whether_the_day_comes_first(seeds):
    header = "source,valid_from,valid_to\n"

    assert seeds.column("valid_from", tenants=f"{header}a,03/04/2026,30/04/2026") == ["2026-04-03 00:00:00"]
    assert seeds.column("valid_from", tenants=f"{header}a,03/04/2026,04/30/2026") == ["2026-03-04 00:00:00"]
    assert "line 2" in seeds.fault(tenants=f"{header}a,03/04/2026,04/30/2026\nb,30/04/2026,")


def test_the_end_of_time_is_no_bound(seeds):
    assert seeds.column("valid_to", tenants=table("source,valid_to", ["infinity", "9999-12-31"])) == [None, None]


@pytest.mark.parametrize(
    "written",
    [
        *("2026-03", "2026/3", "202603", "03/2026", "3.2026", "Mar-26", "March 2026", "Mrz 26", "2026-03-01"),
        *("2026-03-01 00:00:00", "3/1/2026", "01/03/2026", "01.03.2026", "1-Mar-26"),
    ],
)
def test_a_month_is_read_as_spreadsheets_spell_it(seeds, written):
    assert seeds.column("month", waivers=f"month,issue,reason\n{written},Unpriced,r") == ["2026-03"]


ROWS = {
    "products": {"source": "a", "amount": "1"},
    "discounts": {"source": "a", "percent": "1"},
    "markups": {"source": "gcp", "percent": "1"},
    "tenants": {"source": "a"},
    "queries": {"name": "q", "promql": "up"},
    "cost_owners": {"source": "gcp", "tenant": "a"},
    "exchange_rates": {"from_currency": "USD", "to_currency": "EUR", "rate": "1"},
    "waivers": {"month": "2026-03", "issue": "unpriced", "reason": "r"},
    "allocations": {"rule": "r", "source": "tenant:a", "method": "even", "target": "tenant:b"},
    "overrides": {"query": "q", "product": "a:b:c", "category": "c", "quantity": "1", "reason": "r"}
    | {"valid_from": "2026-03-01", "valid_to": "2026-03-02"},
}


@pytest.mark.parametrize(
    ("place", "written", "cause"),
    [
        *(
            ("products.amount", text, "not a number")
            for text in ("abc", "NaN", "1_000", "5%", "$5", "1,23,4", "1 2", "٣")
        ),
        ("products.amount", "0.0000000000001", "has 13 decimal places"),
        ("products.amount", "1E+12", "below 10^12"),
        ("products.amount", "1E+999", "below 10^12"),
        ("products.amount", "-1", "0 or more"),
        ("products.currency", "EURO", "not a currency"),
        ("products.target", "1.23457E+11", "taken for a number"),
        ("products.target", "1,23457E+11", "taken for a number"),
        ("products.source", "aws:1.23457E+11", "taken for a number"),
        ("products.target", "42.0", "taken for a number"),
        ("products.source", "*:a", "starts with *"),
        ("products.source", "a:b:*", 'Write "a:b"'),
        ("products.source", "a:b*:c", "inside a segment"),
        ("products.source", "a::c", "empty segment"),
        ("products.source", "a:", "empty segment"),
        ("products.source", "a: b", "space beside a colon"),
        ("products.source", "a:b\xa0c", "invisible"),
        ("products.valid_from", "03/04/2026", "can be 2026-03-04 or 2026-04-03"),
        ("products.valid_from", "46082", "If it is 2026-03-01"),
        ("products.valid_from", "26/03/01", "its year"),
        ("products.valid_from", "0226-03-01", "the year 226"),
        ("products.valid_from", "2026-03-01T25:00", "does not exist"),
        ("products.valid_from", "infinity", "leaves no time"),
        *(
            ("products.valid_to", text, "not a date")
            for text in ("2026-02-30", "2026-03", "Mar-26", "2026-03-01+01:00", "2026-03-01 14:00 CET", "soon")
        ),
        ("products.bounds", "[[", "Write [), [], (] or ()"),
        ("discounts.percent", "100.0001", "100 or less"),
        ("discounts.percent", "-1%", "0 or more"),
        ("discounts.percent", "1.00001", "has 5 decimal places"),
        ("markups.percent", "900", "below 900"),
        ("markups.percent", "-100.5", "-100 or more"),
        ("markups.source", "GCP:a", 'Write "gcp"'),
        ("markups.source", "gcp:b:c:d:e:f", "more segments"),
        ("tenants.source", "acme*", "plain name"),
        ("queries.sparse", "maybe", "true or false"),
        ("queries.promql", "sum by (a", "leaves a bracket open"),
        ("cost_owners.priority", "1.5", "not a whole number"),
        ("cost_owners.label", "team=", "not a label"),
        ("exchange_rates.rate", "0", "above 0"),
        ("exchange_rates.rate", "10000000000", "below 10^10"),
        ("exchange_rates.rate", "0.12345678901", "has 11 decimal places"),
        ("overrides.quantity", "1E+20", "below 10^20"),
        ("overrides.quantity", "1E-10", "has 10 decimal places"),
        ("overrides.product", "a:*:c", "whole key"),
        *(("waivers.month", text, "not a month") for text in ("2026-13", "2026-03-15", "26-Mar", "March")),
        ("waivers.issue", "missing_hours", 'Did you mean "missing_hour"?'),
        ("allocations.target", "acme", "is not tenant:ID"),
        ("allocations.target", "subacount:x", 'Did you mean "sub_account"?'),
        ("allocations.target", "resource:*", "only the target tenant:*"),
        ("allocations.method", "equal", "fixed, even, proportional or usage"),
    ],
)
def test_a_bad_cell_is_one_fault_with_file_line_column_and_cause(seeds, place, written, cause):
    file, column = place.split(".")
    row = ROWS[file] | {column: f'"{written}"'}
    seeds.write(queries="name,promql\nq,up")

    fault = seeds.fault(**{file: f"{','.join(row)}\n{','.join(row.values())}"})

    assert fault.startswith(f'seeds/{file}.csv, line 2: {column} "')
    assert cause in fault


def test_ids_stay_text(seeds):
    ids = ["007", "7", "1e5", "12E45", "1.10", "TRUE", "null", "2026-03", "100%_", "a:b"]

    assert seeds.column("target", tenants=table("source,target", ids)) == ids


def test_an_escaped_colon_is_respelt_only_where_the_models_make_the_key(seeds):
    assert seeds.column("source", markups="source,percent\naws:a%3ab,1") == ["aws:a%3Ab"]
    assert seeds.column("source", products="source,amount\nm:a%3ab,1\nm:a%3Ab,1") == ["m:a%3ab", "m:a%3Ab"]


def test_words_are_read_in_any_case_and_booleans_in_a_spreadsheets_language(seeds):
    queries = "name,promql,sparse\na,up,TRUE\nb,up,FALSCH\nc,up,yes\nd,up,0"
    allocations = "rule,source,method,target\nr,Sub Account:Web,EVEN,resource:arn:aws:s3:::Logs"

    assert seeds.column("sparse", queries=queries) == ["true", "false", "true", "false"]
    row = seeds.read(allocations=allocations)["allocations"][0]
    assert list(row.cells.values())[:4] == ["r", "sub_account:Web", "even", "resource:arn:aws:s3:::Logs"]

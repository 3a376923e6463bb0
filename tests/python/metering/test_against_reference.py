"""The SQL against a plain reference: the lookup step by step, hour by hour, in rational arithmetic."""

import random
from collections import defaultdict
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, pairwise

import pytest

from support.sandbox import hours, series

HOURS = hours("2026-03-31T12:00", "2026-04-01T12:00")
DIGITS = {"USD": 2, "JPY": 0, "KWD": 3}


def lookup_order(key):
    """No stars, then one, then two, always from right to left; then the last segment is dropped."""
    segments = key.split(":")
    while segments:
        inner = range(1, len(segments) - 1)
        for count in range(len(inner) + 1):
            for starred in sorted(combinations(inner, count), reverse=True):
                yield ":".join("*" if place in starred else segment for place, segment in enumerate(segments))
        segments.pop()


def contains(row, hour):
    start, end, bounds = row["valid_from"], row["valid_to"], row["bounds"]
    after_start = start == "" or start < hour or (start == hour and bounds[0] == "[")
    return after_start and (end == "" or hour < end or (hour == end and bounds[1] == "]"))


def look_up(book, key, hour):
    return next((row for source in lookup_order(key) for row in book.get(source, ()) if contains(row, hour)), None)


def rounded(value, places):
    return Fraction(int(value * 10**places + Fraction(1, 2)), 10**places)


def decimal_text(rng, digits, places):
    """Short fractions are common, so that exact halves occur."""
    places = rng.choice([0, 1, 3, rng.randint(0, places), places])
    return format(Decimal(rng.randrange(10 ** (rng.randint(0, digits) + places))).scaleb(-places), "f")


def random_key(rng, length):
    return ":".join(["m", *(rng.choice(["a", "a", "b", "ab", "A", "%", "_"]) for _ in range(length - 1))])


def random_book(rng, keys, values):
    sources = {rng.choice(list(lookup_order(rng.choice(keys)))) for _ in range(120)} - {"m"}
    book = {}
    for source in sorted(sources):
        cuts = sorted({rng.choice(HOURS) + timedelta(minutes=rng.choice([0, 0, 30])) for _ in range(rng.randint(0, 3))})
        book[source], lower = [], "["
        for start, end in pairwise(["", *cuts, ""]):
            upper = rng.choice(")]")
            if rng.random() < 0.8:
                book[source].append(
                    {"source": source, "valid_from": start, "valid_to": end, "bounds": lower + upper, **values()}
                )
            lower = "(" if upper == "]" else rng.choice("[[(")
    return book


def as_csv(book):
    rows = [row for versions in book.values() for row in versions]
    return "\n".join([",".join(rows[0]), *(",".join(map(str, row.values())) for row in rows)]) + "\n"


def test_the_reference_has_the_documented_lookup_order():
    assert " ".join(lookup_order("a:b:c:d:e")) == (
        "a:b:c:d:e a:b:c:*:e a:b:*:d:e a:*:c:d:e a:b:*:*:e a:*:c:*:e a:*:*:d:e a:*:*:*:e "
        "a:b:c:d a:b:*:d a:*:c:d a:*:*:d a:b:c a:*:c a:b a"
    )


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_lines_and_invoices_agree_to_the_micro(sandbox, seed):
    rng = random.Random(seed)
    keys = sorted({random_key(rng, rng.randint(3, 7)) for _ in range(150)})
    products = random_book(rng, keys, lambda: {"amount": decimal_text(rng, 3, 12), "currency": rng.choice([*DIGITS])})
    discounts = random_book(rng, keys, lambda: {"percent": rng.choice(["100", "50", *[decimal_text(rng, 2, 4)] * 6])})
    usage = {
        (key, rng.choice("xy")): {hour: decimal_text(rng, 6, 9) for hour in rng.sample(HOURS, rng.randint(1, 12))}
        for key in keys
    }
    sandbox.seeds(queries="name,promql\nm,m\n", products=as_csv(products), discounts=as_csv(discounts))
    sandbox.store_usage("m", [series(key, values, category) for (key, category), values in usage.items()], HOURS)
    sandbox.run("build")

    by_line, terms, unpriced = defaultdict(lambda: defaultdict(Fraction)), {}, set()
    for (key, category), values in usage.items():
        for hour, text in values.items():
            product, discount = look_up(products, key, hour), look_up(discounts, key, hour)
            if product is None:
                unpriced.add((f"{hour:%Y-%m}", key))
                continue
            line = (f"{hour:%Y-%m}", key.split(":")[2], category, id(product), id(discount))
            by_line[line][hour] += Fraction(text)
            terms[line] = product, discount or {"source": "", "percent": "0"}
    expected, totals = [], defaultdict(int)
    for line, by_hour in by_line.items():
        (product, discount), quantity = terms[line], sum(by_hour.values())
        exact = quantity * Fraction(product["amount"]) * (100 - Fraction(discount["percent"])) / 100
        billed = rounded(exact, DIGITS[product["currency"]]) * 10**6
        spread = (min(by_hour.values()), rounded(quantity / len(by_hour), 9), max(by_hour.values()))
        sources = (product["source"], discount["source"])
        expected.append((*line[:3], *sources, quantity, *spread, rounded(exact, 6) * 10**6, billed))
        totals[*line[:2], product["currency"]] += billed

    found = sandbox.rows(
        """
        select
            month, tenant, category, product_source, coalesce(discount_source, ''),
            quantity, quantity_min, quantity_avg, quantity_max, amount_micros, billed_micros
        from fct_invoice_lines
        """
    )
    assert len(expected) > 100
    assert sorted((*row[:5], *map(Fraction, row[5:])) for row in found) == sorted(expected)
    invoices = sandbox.rows("select month, tenant, currency, total_micros from fct_invoices where line_count > 0")
    assert {row[:3]: row[3] for row in invoices} == totals
    assert set(sandbox.rows("select month, subject from fct_billing_issues where issue = 'unpriced'")) == unpriced

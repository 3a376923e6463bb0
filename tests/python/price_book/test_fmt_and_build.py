import shutil

import duckdb

from meterhouse._internal.build.project import install_dbt_package
from meterhouse._internal.marts.invoices import read_invoices
from support.plain_dbt import dbt
from support.sandbox import series

SAVED = (
    "Preise 2026;;;;\r\n"
    "Source;Amount;Target;Valid From;Note\r\n"
    ";;;;Speicher\r\n"
    'm:*:müller;1,005;007;01.03.2026;"zwei\r\nZeilen; ""so"""\r\n'
    ";;;;\r\n"
    "a;2,25E-04;;16.03.2026 14:00;=1+1\r\n"
).encode("cp1252")


def test_fmt_writes_clean_csv_that_loses_nothing_and_that_dbt_seeds(unbuilt):
    products = unbuilt.root / "seeds" / "products.csv"
    products.write_bytes(SAVED)
    products.chmod(0o640)
    unbuilt.write("seeds/m.promql", "up")
    unbuilt.seeds(queries="name;promql;sparse\nm;m.promql;WAHR\n")

    result = unbuilt.run("fmt")

    assert result.stdout == "Rewrote seeds/queries.csv.\nRewrote seeds/products.csv.\n"
    assert 'dropped the title "Preise 2026"' in result.stderr
    assert (unbuilt.root / "seeds" / "queries.csv").read_bytes() == b"name,promql,sparse\nm,m.promql,true\n"
    assert products.read_bytes().decode() == (
        "source,amount,target,valid_from,note\n"
        ",,,,Speicher\n"
        'm:*:müller,1.005,007,2026-03-01,"zwei\nZeilen; ""so"""\n'
        "a,0.000225,,2026-03-16T14:00:00,=1+1\n"
    )
    assert products.stat().st_mode & 0o777 == 0o640
    assert unbuilt.run("fmt").stdout == "The price book is clean already.\n"

    install_dbt_package(unbuilt.root)
    for slow_to_parse in ("models", "tests"):
        shutil.rmtree(unbuilt.root / "dbt_packages" / "meterhouse" / slow_to_parse)
    dbt(unbuilt.root, "seed", "--select", "products")
    with duckdb.connect(next(unbuilt.root.rglob("dev.duckdb")), read_only=True) as db:
        rows = db.execute("select source, amount, target from products where source is not null").fetchall()
    assert rows == [("m:*:müller", "1.005", "007"), ("a", "0.000225", None)]


def test_fmt_writes_nothing_while_any_file_has_a_fault(unbuilt):
    products = unbuilt.root / "seeds" / "products.csv"
    products.write_bytes(SAVED)
    unbuilt.seeds(discounts="source,percent\nm,101\n")

    assert "seeds/discounts.csv, line 2" in unbuilt.run("fmt", exit_code=1).stderr
    assert products.read_bytes() == SAVED


def test_cells_stay_text_through_a_build_and_a_bad_book_leaves_the_marts(sandbox, monkeypatch):
    monkeypatch.setenv("X", "not for invoices")
    text = "{{ env_var('X') }}'); drop table x; -- \\ $1 ? {% raw %}"
    sandbox.seeds(
        queries=f"""
            name,parent,promql,unit,description
            q,,up,{text},{{{{ .avg }}}} {{{{ unit }}}}; {{{{ .sub.s.max }}}} {{{{ sub.s.unit }}}}
            s,q,up,MiB,
        """,
        products=f'source;amount;target;note\nm:*:o\'neil;1,005;"{text}";"{text}"',
        tenants=f"source,target\no'neil,{text}",
    )
    sandbox.store_usage("q", [series("m:z:o'neil", 1)])
    sandbox.run("build")

    with sandbox.marts() as db:
        [invoice] = read_invoices(db, "2026-03")
    assert (invoice["tenant_target"], invoice["total_micros"]) == (text, 1_010_000)
    assert invoice["lines"][0]["description"] == f"1 {text}; 0 MiB"

    published = (sandbox.root / "warehouse" / "marts.json").read_bytes()
    sandbox.seeds(queries="name,promql,description\nq,up,{{ env_var('X') }}", products="source,amount\nm,2\nm,3")
    errors = sandbox.run("build", exit_code=1).stderr

    assert "seeds/queries.csv, line 2: description calls env_var" in errors
    assert "seeds/products.csv, lines 2 and 3" in errors
    assert (sandbox.root / "warehouse" / "marts.json").read_bytes() == published
    assert sandbox.rows("select total_micros from fct_invoices") == [(1_010_000,)]

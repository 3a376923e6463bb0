"""People's documents in the place of ours while the price book changes, and the taxes that they chose."""

from support.billing import USAGE, on, push, reads_marts

BOTH = ("tryton", "odoo19", "real_odoo")


def drafted(billing, **state):
    push(billing.workspace(**state), "--tenant", "acme")
    return billing.everything()[-1]


def posted(billing, **state):
    billing.office.post(invoice := drafted(billing, **state))
    return billing.office.invoice(invoice.id)


def correct(billing, price="1", exit_code=0, **state):
    billing.proxy.reset()
    return push(billing.workspace(price, **state), "--tenant", "acme", "--correct", exit_code=exit_code)


def typed_anew(billing, invoice, price):
    office = billing.office
    office.post(office.reverse(invoice))
    office.post(typed := office.type_invoice(billing.acme, price, office.account))
    return office.invoice(typed.id)


def without_product(price="1"):
    return {"products": f"source,amount\nm,{price}\n"}


@on(*BOTH)
def test_a_copy_for_the_customer_that_becomes_the_target_counts_or_is_named(billing):
    office, ours = billing.office, posted(billing)
    office.readdress(copy := office.duplicate(ours), billing.spare)
    office.post(copy)
    moved = {"tenants": f"source,target\nacme,{billing.spare}\n"}
    assert office.invoice(copy.id).number in correct(billing, exit_code=1, **moved).stderr
    office.post(office.reverse(ours))
    correct(billing, **moved)
    assert [invoice.total for invoice in billing.everything()] == [100, 100, -100]


@on(*BOTH)
def test_an_invoice_that_was_typed_anew_for_another_customer_is_named_until_that_is_the_target(billing):
    office = billing.office
    office.post(office.reverse(posted(billing)))
    for price in (7, 100):
        office.post(typed := office.type_invoice(billing.spare, price, office.account))
    said = correct(billing, exit_code=1).stderr
    assert f"{office.invoice(typed.id).number} (100.00 USD) for the customer {billing.spare}" in said
    assert "(7.00 USD)" not in said
    correct(billing, tenants=f"source,target\nacme,{billing.spare}\n")
    assert [invoice.total for invoice in billing.everything()] == [100, -100, 7, 100]


@on(*BOTH)
@reads_marts
def test_a_typed_invoice_that_counted_is_named_and_drifts_when_nothing_is_due_any_more(billing):
    typed = typed_anew(billing, posted(billing), 80)
    sandbox = billing.workspace("0.8", copy=True)
    push(sandbox, "--tenant", "acme", "--correct")
    sandbox.seeds(tenants="source,internal\nacme,true\n")
    sandbox.run("build")
    assert typed.number in push(sandbox, "--correct", exit_code=1).stderr
    assert "acme: 80.00 USD is posted" in sandbox.run("check", "--month", "2026-03").stdout


@on(*BOTH)
def test_one_typed_invoice_takes_the_place_of_only_one(billing):
    state = {"usage": (*USAGE[:2], ("m:z:beta", "web", 100)), "tenants": f"source,target\nbeta,{billing.acme}\n"}
    push(billing.workspace(**state))
    billing.post_drafts(billing.acme)
    first, second = billing.everything()
    billing.office.post(billing.office.reverse(first))
    typed_anew(billing, second, 100)
    sandbox = billing.workspace(**state)
    for _ in range(2):
        push(sandbox, "--correct")
        assert billing.net(billing.acme) == 200


@on(*BOTH)
def test_a_line_that_brings_an_edited_draft_to_the_marts_total_counts(billing):
    office, ours = billing.office, drafted(billing, price="0.8")
    office.edit_item(ours, office.items(ours)[0], text="Databases")
    office.add_item(ours, "The difference", 20)
    office.post(ours)
    correct(billing)
    assert not billing.proxy.writes


@on(*BOTH)
def test_a_copy_about_something_else_does_not_hide_a_difference_of_its_amount(billing):
    office = billing.office
    copy = office.duplicate(posted(billing, price="0.8"))
    first, second = office.items(copy)
    office.delete_item(copy, second)
    office.edit_item(copy, first, price=20, text="Training")
    office.post(copy)
    assert office.invoice(copy.id).number in correct(billing, exit_code=1).stderr


@on("tryton")
def test_a_lines_taxes_date_stays_and_its_correction_has_it(billing):
    office, ours = billing.office, drafted(billing, price="0.8")
    day = {"__class__": "date", "year": 2026, "month": 3, "day": 31}
    office.call("account.invoice.line", "write", [office.items(ours)[0].id], {"taxes_date": day})
    correct(billing)
    office.post(ours)
    correct(billing, "0.8")
    lines = office.search(
        "account.invoice.line", [["invoice", "=", billing.everything()[-1].id], ["type", "=", "line"]], ["taxes_date"]
    )
    days = {line["id"]: line["taxes_date"]["day"] for line in lines}
    assert {item.amount: days[item.id] for item in office.items(billing.everything()[-1])} == {-8: 31, -12: 1}


@on(*BOTH)
def test_a_correction_that_could_undo_the_tax_of_a_line_typed_again_is_left_to_people(billing):
    office, ours = billing.office, drafted(billing)
    office.delete_item(ours, office.items(ours)[0])
    office.add_item(ours, "Databases", 40)
    [typed] = [item for item in office.items(ours) if item.text == "Databases"]
    office.edit_item(ours, typed, taxes=[office.new_tax(50)])
    office.post(ours)
    assert f"{office.invoice(ours.id).number} (100.00 USD) could undo a tax" in correct(billing, "0.8", 1).stderr
    assert not billing.proxy.writes


@on(*BOTH)
def test_a_tax_set_by_hand_outlasts_another_product_target_and_keeps_its_draft(billing):
    office, ours = billing.office, drafted(billing)
    tax = office.new_tax(50)
    for item in office.items(ours):
        office.edit_item(ours, item, taxes=[tax])
    assert "1 changed" in correct(billing, **without_product()).stdout
    assert office.invoice(ours.id).tax == 50
    assert "delete it by hand" in push(billing.workspace(usage=USAGE[2:]), exit_code=1).stderr

    office.post(ours)
    correct(billing, "0.8")
    assert [(one.total, one.tax) for one in billing.invoices(billing.acme)] == [(100, 50), (-20, -10)]


@on(*BOTH)
def test_amounts_that_move_between_taxes_at_the_same_total_are_named(billing):
    office, ours = billing.office, drafted(billing)
    office.edit_item(ours, office.items(ours)[0], taxes=[office.new_tax(50)])
    office.post(ours)
    correct(billing)
    said = correct(billing, exit_code=1, usage=(("m:z:acme", "web", 40), ("m:z:acme", "db", 60))).stderr
    assert f"{office.invoice(ours.id).number} (100.00 USD) has the marts' total, but not under each tax" in said

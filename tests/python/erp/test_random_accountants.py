"""Pushes, re-ratings, lost replies and an accountant, in random order. ACCOUNTANT_RUNS asks for more of them."""

import os
import random
import re

import pytest

from support.billing import SERVERS, on, push

pytestmark = pytest.mark.slow

DUE = {"1": 100, "0.8": 80, "0.9": 90, "1.1": 110}
EXTRA = "Extra work"


class Accountant:
    """`facts` has, for each thing that was done, a check that it is still so."""

    def __init__(self, billing, chance):
        self.billing, self.office, self.chance = billing, billing.office, chance
        self.made, self.facts, self.story = set(), {}, []

    def act(self):
        live = [one for one in self.billing.everything() if one.state != "cancelled" and self.office.items(one)]
        live = [one for one in live if not self.office.is_entry(one)]
        if not live:
            return
        invoice = self.chance.choice(live)
        if invoice.state == "draft":
            actions = [*[self.post] * 7, self.edit, self.tax, self.date, self.add, self.add, self.readdress]
        else:
            actions = [self.reverse, self.credit, self.credit, *[self.cancel] * (invoice.tax >= 0)]
        action = self.chance.choice([*actions, self.duplicate, *[self.cancel] * (invoice.state == "draft")])
        self.story.append(f"{action.__name__} {invoice.id}")
        action(invoice)

    def post(self, invoice):
        self.office.post(invoice)

    def cancel(self, invoice):
        # An ERP does not let go of a document that is reconciled with another.
        if invoice.state == "draft" or not any(one.total < 0 for one in self.billing.everything()):
            self.office.cancel(invoice)

    def duplicate(self, invoice):
        self._made(self.office.duplicate(invoice))

    def reverse(self, invoice):
        self._made(self.office.reverse(invoice))

    def credit(self, invoice):
        self._made(self.office.credit_in_part(invoice, self.chance.choice([10, 20])))

    def edit(self, invoice):
        item = self.office.items(invoice)[0]
        if item.text != EXTRA:
            change = self.chance.choice([{"price": abs(int(item.amount)) + 10}, {"text": f"{item.text} (agreed)"}])
            self.office.edit_item(invoice, item, **change)
            self._keep(
                invoice,
                ("content", item.id),
                lambda: [(one.text, one.amount) for one in self.office.items(invoice) if one.id == item.id],
            )

    def tax(self, invoice):
        tax = self.office.new_tax(50)
        for item in self.office.items(invoice):
            self.office.edit_item(invoice, item, taxes=[tax])
        self._keep(
            invoice,
            "tax",
            lambda: {tuple(one.taxes) for one in self.office.items(invoice) if one.text != EXTRA},
            while_there=True,
        )

    def date(self, invoice):
        self.office.set_date(invoice, f"2026-04-{self.chance.randint(10, 28)}")
        self._keep(invoice, "date", lambda: self.office.invoice(invoice.id).date, while_there=True)

    def add(self, invoice):
        self.office.add_item(invoice, EXTRA, 250)
        self._keep(invoice, "added", lambda: [one.amount for one in self.office.items(invoice) if one.text == EXTRA])

    def readdress(self, invoice):
        if self.chance.random() < 0.3 or self.office.payer(invoice) != invoice.customer:
            self.office.readdress(invoice, self.billing.spare)
        else:
            self.office.address_to_a_contact(invoice)
        is_elsewhere = self.office.payer(self.office.invoice(invoice.id)) != self.billing.acme
        self._keep(invoice, "address", lambda: self.office.address(invoice), while_there=not is_elsewhere)

    def _made(self, invoice):
        self.made.add(invoice.id)
        if self.chance.random() < 0.7:
            self.story.append(f"post {invoice.id}")
            self.post(invoice)

    def _keep(self, invoice, name, look, while_there=False):
        """A draft that is no longer due may be withdrawn, if all that it got was a date, a tax or a contact."""
        self.facts[invoice.id, name] = (look, while_there)

    def work(self):
        """All that people made, as it is now."""
        there = {one.id: one for one in self.billing.everything()}
        whole = {key: one for key, one in there.items() if key in self.made or one.state != "draft"}
        return there.keys(), whole | {key: look() for key, (look, _) in self.facts.items() if key[0] in there}

    def assert_untouched(self, before):
        there, after = self.work()
        withdrawn = {key for key, (_, while_there) in self.facts.items() if while_there and key[0] not in there}
        assert {key: after.get(key) for key in before.keys() - withdrawn} == {
            key: before[key] for key in before.keys() - withdrawn
        }, self.story

    def net(self, customer):
        live = [one for one in self.billing.everything() if one.state != "cancelled"]
        items = [item for one in live if self.office.payer(one) == customer for item in self.office.items(one)]
        return sum(item.amount for item in items if item.text != EXTRA)


def play(billing, seed):
    """Gives the exit code of each `push --correct`."""
    chance, price, codes = random.Random(seed), "1", []
    billing.start_over()
    accountant = Accountant(billing, chance)
    accountant.story.append(f"seed {seed}")
    push(billing.workspace(price), "--tenant", "acme")
    for _ in range(4):
        for _ in range(chance.randint(1, 2)):
            accountant.act()
        price = chance.choice([price, *DUE])
        sandbox, (_, before) = billing.workspace(price), accountant.work()
        if chance.random() < 0.5:
            flags, lost = chance.choice([[], ["--correct"]]), chance.randrange(8, 40)
            accountant.story.append(f"push at {price} {flags}, losing reply {lost}")
            billing.proxy.reset(drop=lost, stays_down=chance.random() < 0.5)
            push(sandbox, "--tenant", "acme", *flags, exit_code=None)
            billing.proxy.reset()
        accountant.story.append(f"correct at {price}")
        result = push(sandbox, "--tenant", "acme", "--correct", exit_code=None)
        accountant.assert_untouched(before)
        codes.append(result.exit_code)
        if result.exit_code == 0:
            assert accountant.net(billing.acme) == DUE[price], (accountant.story, result.output)
        else:
            names = [re.escape(one.number or f"the id {one.id}") for one in billing.everything()]
            assert re.search(rf"({'|'.join(names)})\b", result.stderr), (accountant.story, result.output)
        billing.proxy.reset()
        push(sandbox, "--tenant", "acme", "--correct", exit_code=result.exit_code)
        assert not billing.proxy.writes, accountant.story
    return codes


@on(*SERVERS)
def test_nothing_that_people_made_is_lost_and_the_net_is_right_or_the_document_is_named(billing):
    version = getattr(billing.office, "version", 0)
    runs = int(os.environ.get("ACCOUNTANT_RUNS", 3 if version else 2))
    codes = [code for run in range(runs) for code in play(billing, 1000 * version + run)]
    assert codes.count(0) >= len(codes) / 4, "To refuse everything is no solution."

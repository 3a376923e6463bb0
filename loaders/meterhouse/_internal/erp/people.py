"""What people have done to one invoice in the ERP: which of it counts, and which leaves its total in doubt.

A credit note that a person linked to the invoice counts. A copy counts only if it makes the total right, as after
"reverse and reissue". Lines that people added never count. In doubt, nothing is written.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from meterhouse._internal.erp.drafts import spell
from meterhouse._internal.erp.protocol import Document, Draft, Line


@dataclass(frozen=True)
class Standing:
    """`counted` is people's posted documents, each cut down to the lines that are about meterhouse's."""

    own: list[Document]
    counted: list[Document]
    doubts: list[tuple[Document, str]]

    @property
    def documents(self) -> list[Document]:
        return self.own + self.counted


def posted_total(documents: Iterable[Document]) -> Decimal:
    return sum((document.total for document in documents if document.state == "posted"), Decimal(0))


def name_of(document: Document) -> str:
    """As a person finds it in the ERP."""
    kind = "credit note" if document.total < 0 else "invoice"
    number = document.number or f"with the id {document.id}"
    return f"{'draft ' * (document.state == 'draft')}{kind} {number} ({spell(document.total, document.currency)})"


def sort_out(wanted: Draft, documents: Sequence[Document]) -> Standing:
    own = [_claimed(document, wanted) for document in documents if not document.is_foreign]
    added = [line for document in own for line in document.added if line.amount]
    foreign = [document for document in documents if document.is_foreign]
    theirs = [_share(document, own, added) for document in foreign if document.state != "cancelled"]
    notes = _linked(own, theirs, foreign)
    counted = [note for note in notes if note.state == "posted"]

    is_open = not posted_total(own + counted) and not any(one.state == "draft" and one.lines for one in own)
    copies: list[Document] = []
    for copy in theirs:
        is_reversal = copy in notes or any(copy.reverses == other.id for other in theirs)
        if not is_reversal and _may_bill_the_same(copy, wanted, own, is_open):
            family = [copy, *_linked([copy], theirs, foreign)]
            if posted_total(family) or any(one.state == "draft" and one.total for one in family):
                copies += family

    if not any(copy.is_derived and not copy.reverses for copy in copies):
        # Of the invoices that were typed anew, one with just the marts' total takes the place of ours.
        families = ([copy, *_linked([copy], copies, foreign)] for copy in copies if not copy.is_derived)
        copies = next((family for family in families if _is_right(wanted, own + counted + family)), copies)

    is_right = _is_right(wanted, own + counted + copies) and all(copy.state == "posted" for copy in copies)
    if not is_open:  # Beside ours, a copy with other words may make up the total by chance.
        texts = {_description(line) for lines in (wanted.lines, *(one.lines for one in own)) for line in lines}
        is_right &= all(one.total < 0 or texts & {_description(line) for line in one.lines} for one in copies)
    doubts = [(note, _DRAFT_NOTE.format(name_of(note))) for note in notes if note.state == "draft" and note.total]
    doubts += [(one, _readdressed(one)) for one in own if _is_readdressed(one, wanted, own + counted)]
    originals = {document.id: document for document in own}
    astray = [note for note in counted if not _is_for(note, originals.get(note.reverses or "", note))]
    doubts += [
        (note, _ASTRAY.format(name_of(note)))
        for note in astray
        if posted_total([note, *_linked([note], counted, foreign)])
    ]
    if is_right:
        own = [replace(one, is_proven=True) if one.state == "posted" else one for one in own]
        return Standing(own, counted + copies, doubts)

    doubts += [(copy, _copied(copy, wanted)) for copy in copies if all(copy.reverses != one.id for one in copies)]
    for document in own:
        if document.state == "posted" and posted_total([document, *_linked([document], counted, foreign)]):
            unclear = [one for one in [document, *_linked([document], counted, foreign)] if not one.is_proven]
            doubts += [(one, _unproven(one, wanted)) for one in unclear]
    stand_ins = [copy for copy in copies if copy.sent_total is not None or (copy.is_derived and _is_for(copy, wanted))]
    stand_ins = [one for one in stand_ins if not one.reverses]
    stand_ins += _linked(stand_ins, copies, foreign)
    return Standing(own, counted + [one for one in stand_ins if is_open and one.state == "posted"], doubts)


_DRAFT_NOTE = "A person has linked the {} to it. Post or delete that, and push again."
_ASTRAY = "A person has linked the {} to it, for another customer or currency. Reverse that, and push again."
_COPY = (
    "A person made the {} from it, which may bill the same usage. "
    "Cancel or reverse that, or bring the total to the marts' by hand, and push again."
)
_TYPED = (
    "A person undid it, and the {} for the same customer may have taken its place. If so, bring the total to the "
    "marts' by hand. If not, `push --correct --resend` drafts it again."
)
_TYPED_FOR_ANOTHER = (
    "A person undid it, and the {} for the customer {} may have taken its place. If so, make that customer the "
    "tenant's target in seeds/tenants.csv. If not, `push --correct --resend` drafts it again."
)


def _copied(copy: Document, wanted: Draft) -> str:
    is_for_another = wanted.tenant_target not in ("", copy.tenant_target)
    text = _COPY if copy.is_derived else _TYPED_FOR_ANOTHER if is_for_another else _TYPED
    return text.format(name_of(copy), copy.tenant_target)


def _readdressed(document: Document) -> str:
    undo = "delete the draft" if document.state == "draft" else "reverse it"
    return (
        f"A person addressed the {name_of(document)} to the customer {document.tenant_target}, "
        f"not {document.sent_to}. If that is right, make it the tenant's target in seeds/tenants.csv; if not, {undo}."
    )


def _unproven(document: Document, wanted: Draft) -> str:
    was = "" if document.sent_total is None else f"It was sent as {spell(document.sent_total, document.currency)}. "
    advice = "Credit any difference by hand, or reverse the invoice in full and run `push --correct`."
    if not document.is_foreign and document.sent_total == wanted.total:
        advice = "If a person only added to it, nothing needs to be done."
    return (
        f"It cannot be told which lines of the {name_of(document)} are meterhouse's. {was}"
        f"The marts say {spell(wanted.total, document.currency)}. {advice}"
    )


def _claimed(document: Document, wanted: Draft) -> Document:
    """Settles which lines are meterhouse's, where marks do not."""
    if document.edits & {"amounts", "texts"} and any(line.amount for line in document.added):
        # An added line may be one of ours, typed again or split, or the difference that a push asked for.
        lines = document.lines + tuple(line for line in document.added if line.amount)
        if _sum(lines) == wanted.total or (_sum(lines) == document.sent_total and "amounts" in document.edits):
            return replace(document, lines=lines, total=_sum(lines), added=())
        if "amounts" in document.edits:
            return replace(document, is_proven=False)
    if document.is_proven:
        return document
    amounts = [[(line.amount, line.product_target) for line in one.lines] for one in (document, wanted)]
    if document.total == document.sent_total or (document.sent_total is None and amounts[0] == amounts[1]):
        return replace(document, is_proven=True)
    is_right = document.state == "draft" and document.total == wanted.total
    return replace(document, edits=document.edits | {"amounts"}, is_proven=is_right)


def _share(document: Document, own: Sequence[Document], added: Sequence[Line]) -> Document:
    """A reversal or a copy repeats the lines that people added to the invoice, and those do not count."""
    repeats = Counter((line.text, abs(line.amount)) for line in added)
    ours = {mark for one in own for line in one.lines for mark in (line.text, line.product_target)} - {None}
    theirs = {mark for line in added for mark in (line.text, line.product_target)}
    lines = []
    for line in document.lines:
        if repeats[line.text, abs(line.amount)]:
            repeats[line.text, abs(line.amount)] -= 1
        elif line.text in ours or line.text not in theirs:
            lines.append(line)
    are_ours = {bool({line.text, line.product_target} & (ours - theirs)) for line in lines if line.amount}
    # One that was typed anew can only be about our lines, if the invoice has no others.
    is_clear = False not in are_ours or (are_ours == {False} and not added)
    total = document.total - _sum(document.lines) + _sum(lines)
    return replace(document, lines=tuple(lines), total=total, is_proven=is_clear)


def _linked(roots: Sequence[Document], among: Sequence[Document], links: Sequence[Document]) -> list[Document]:
    """Those that reverse one of `roots`, or reverse such a reversal."""
    ids = {root.id for root in roots}
    while more := {document.id for document in links if document.reverses in ids} - ids:
        ids |= more
    return [document for document in among if document.id in ids - {root.id for root in roots}]


def _may_bill_the_same(copy: Document, wanted: Draft, own: Sequence[Document], is_open: bool) -> bool:
    """People also copy an invoice to save typing. `is_open` says that nothing of ours bills the usage."""
    if not copy.is_derived and not wanted.tenant_target:  # The marts no longer have the invoice.
        is_same = any(_is_for(copy, one) and copy.total == one.total for one in own)
        return is_open and (is_same or copy.sent_total is not None)
    if not copy.is_derived:
        has_our_total = any((one.currency, one.total) == (copy.currency, copy.total) for one in own)
        return is_open and wanted.total != 0 and (_is_for(copy, wanted) or has_our_total)
    customers = {wanted.tenant_target} if wanted.tenant_target else {document.tenant_target for document in own}
    if copy.tenant_target not in customers:
        return is_open and copy.total != 0 and copy.total in (wanted.total, *(document.total for document in own))
    lines = [*wanted.lines, *(line for document in own for line in document.lines)]
    texts, products = {_description(line) for line in lines}, {line.product_target for line in lines} - {None}
    is_alike = any(_description(line) in texts or line.product_target in products for line in copy.lines)
    return is_open or is_alike or copy.total < 0


def _is_readdressed(document: Document, wanted: Draft, counted: Sequence[Document]) -> bool:
    if document.sent_to in (None, document.tenant_target) or document.tenant_target == wanted.tenant_target:
        return False
    if document.state == "posted" and document.sent_to == wanted.tenant_target:
        return posted_total(one for one in counted if one.tenant_target == document.tenant_target) != 0
    return document.state == "draft"


def _is_right(wanted: Draft, documents: Sequence[Document]) -> bool:
    """Whether what is posted leaves each customer with what it owes."""
    owed: dict[tuple[str, str], Decimal] = {(wanted.tenant_target, wanted.currency): wanted.total}
    for document in documents:
        account = (document.tenant_target, document.currency)
        owed[account] = owed.get(account, Decimal(0)) - posted_total([document])
    return not any(owed.values())


def _is_for(document: Document, other: Document | Draft) -> bool:
    return (document.tenant_target, document.currency) == (other.tenant_target, other.currency)


def _description(line: Line) -> str:
    return line.text.partition("\n")[0]


def _sum(lines: Iterable[Line]) -> Decimal:
    return sum((line.amount for line in lines), Decimal(0))

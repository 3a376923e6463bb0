"""`push`: brings a month in the ERP into line with the marts, invoice by invoice."""

import logging
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache

from meterhouse._internal.erp.adapters import open_adapter, without_secrets
from meterhouse._internal.erp.attaching import OpenStatements, attach_statements, require_attaching
from meterhouse._internal.erp.drafts import blank_draft, invoice_draft
from meterhouse._internal.erp.enrich import Enrichment, look_up
from meterhouse._internal.erp.ledger import Ledger
from meterhouse._internal.erp.month import Month, read_month
from meterhouse._internal.erp.people import posted_total, sort_out
from meterhouse._internal.erp.plan import Case, Step, parse_reference
from meterhouse._internal.erp.protocol import Adapter, Document, Draft, ErpError
from meterhouse._internal.erp.retargeting import follow_targets
from meterhouse._internal.erp.settle import Settlement
from meterhouse._internal.erp.store import Store, open_store
from meterhouse._internal.errors import MeterhouseError
from meterhouse._internal.marts.invoices import Record, require_tenants
from meterhouse._internal.marts.reading import changes_since_build
from meterhouse._internal.progress import progress
from meterhouse._internal.settings.erp import ErpSettings
from meterhouse._internal.workspace import Workspace

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    """What became of one document, or would in a dry run."""

    tenant: str | None
    step: Step


@dataclass(frozen=True)
class PushResult:
    """`interruption` says why the push stopped before the last invoice."""

    outcomes: list[Outcome]
    interruption: str | None = None
    unattached: Sequence[str] = ()

    @property
    def problems(self) -> list[str]:
        problems = [
            f"{outcome.tenant or 'Unknown tenant'}, {outcome.step.subject.reference}: {outcome.step.reason}"
            for outcome in self.outcomes
            if outcome.step.is_problem
        ]
        return [*problems, *self.unattached, *filter(None, [self.interruption])]


def push(
    workspace: Workspace,
    month: str,
    *,
    dry_run: bool = False,
    correct: bool = False,
    resend: bool = False,
    tenants: Collection[str] = (),
    statements: OpenStatements | None = None,
) -> PushResult:
    """Raises if nothing could be tried. What went wrong with single invoices is in the result. No `tenants` is all."""
    with open_store(workspace) as store:
        if changes := changes_since_build(workspace):
            raise MeterhouseError(
                f"The marts are older than {' and '.join(changes)}, so nothing was pushed.\nRun `meterhouse build`."
            )
        marts = read_month(workspace, month)
        if not dry_run:
            store.forget_other_targets()
        with open_adapter(workspace) as erp:
            if statements:
                require_attaching(erp)
            run = _Push(
                erp,
                workspace.settings.erp,
                marts,
                store,
                dry_run=dry_run,
                correct=correct,
                resend=resend,
                tenants=tenants,
            )
            try:
                result = run.all_invoices()
                if statements and not dry_run and not result.interruption:
                    steps = [outcome.step for outcome in result.outcomes]
                    return replace(result, unattached=attach_statements(erp, month, marts.invoices, steps, statements))
                return result
            finally:
                if not dry_run:
                    store.append(month, run.ledger.new_entries)
                    erp.finish(month)


class _Push:
    def __init__(
        self,
        erp: Adapter,
        settings: ErpSettings,
        month: Month,
        store: Store,
        *,
        dry_run: bool,
        correct: bool,
        resend: bool,
        tenants: Collection[str],
    ) -> None:
        self.erp = erp
        self.settings = settings
        self.month = month
        self.dry_run = dry_run
        self.correct = correct
        self.resend = resend
        self.tenants = tenants
        self._customer_of = cache(erp.customer_of)
        self.found = self._enrich(None if dry_run else store)
        self.ledger = Ledger(store.entries(month.name), settings.prefix)
        shown = erp.documents(f"{settings.prefix}{month.name}-")
        references = {document.reference for document in shown if not document.is_foreign}
        self.ledger.record_deletions(references)
        vanished = [] if resend else self.ledger.vanished(references)
        self.vanished = self._by_invoice(vanished)
        self.documents = self._by_invoice([*shown, *vanished])
        if self.vanished:
            log.warning(
                "The ERP no longer shows what the ledger knows as posted: %s.\n"
                "It still counts as posted. If it never reached the tenant, `push --resend` writes it again.",
                ", ".join(document.reference for documents in self.vanished.values() for document in documents),
            )

    def all_invoices(self) -> PushResult:
        gone = [
            self._gone_case(invoice_id) for invoice_id in sorted(self.documents.keys() - self.month.invoices.keys())
        ]
        cases = gone + [self._case(invoice) for invoice in self.month.invoices.values()]
        if not cases and (lack := self.month.lack(None)):
            raise MeterhouseError(f"There is nothing to push: {lack}")
        bars: dict[tuple[str, str], str] = {}
        if self.tenants:
            require_tenants(self.tenants, {case.wanted.tenant or "" for case in cases} - {""}, self.month.name)
            for case in cases:
                if case.wanted.tenant is None:  # It is passed over, and may be a chosen tenant's.
                    live = [one for one in self._documents_of(case) if one.state == "draft" or posted_total([one])]
                    if sum(one.total for one in live):
                        reason = f"The ERP still has {case.wanted.reference} for this customer. Push without --tenant."
                        bars |= {("target", document.tenant_target): reason for document in live}
            cases = [case for case in cases if case.wanted.tenant in self.tenants]
        cases = follow_targets(cases, self._documents_of, self._is_same)
        # What the ERP has comes first, since a new invoice may replace one of those.
        cases.sort(key=lambda case: (not self._documents_of(case), not case.is_gone))
        outcomes: list[Outcome] = []
        with progress("Pushing", len(cases)) as advance:
            for index, case in enumerate(cases):
                wanted = case.wanted
                bar = bars.get(("tenant", wanted.tenant or "")) or bars.get(("target", wanted.tenant_target))
                try:
                    settlement = self._settlement(case if case.is_gone else replace(case, bar=case.bar or bar))
                    steps = settlement.plan() if self.dry_run else settlement.run()
                except (ErpError, OSError) as error:
                    count = f"{len(cases) - index} of {len(cases)} invoices are not done"
                    return PushResult(outcomes, f"{without_secrets(error)}\n{count}. Push again to take them up.")
                standing = sort_out(wanted, settlement.documents)
                bars |= self._bars(case, steps, standing.documents)
                outcomes += [Outcome(wanted.tenant, step) for step in steps]
                self.ledger.record(wanted, steps, standing.counted)
                advance(1)
        return PushResult(sorted(outcomes, key=lambda outcome: outcome.tenant or ""))

    def _enrich(self, store: Store | None) -> Enrichment:
        ready = [invoice for invoice in self.month.invoices.values() if invoice["status"] == "ready"]
        ready = [invoice for invoice in ready if not self.tenants or invoice["tenant"] in self.tenants]
        lines = [line for invoice in ready for line in invoice["lines"]]
        return look_up(
            self.erp,
            self.settings,
            store,
            {invoice["tenant"] for invoice in ready if invoice["listed_target"] is None},
            {invoice["listed_target"] for invoice in ready} - {None},
            {line["category"] for line in lines},
            {line["product_target"] for line in lines} - {None},
        )

    def _by_invoice(self, documents: Sequence[Document]) -> dict[str, list[Document]]:
        unrelated = {document.id for document in documents if self.resend and not document.is_derived}
        # An invoice that was typed anew may follow several of its customer's, and takes the place of only one.
        places = {one.id: self.ledger.counted_for(one) for one in documents if not one.is_derived}
        grouped = defaultdict(list)
        for shown in documents:
            place = places.get(shown.id) or places.get(shown.reverses or "")
            document = replace(shown, reference=place) if place else shown
            parsed = parse_reference(self.settings.prefix, document.reference)
            if parsed and parsed[0].startswith(self.month.name) and not {document.id, document.reverses} & unrelated:
                grouped[parsed[0]].append(self.ledger.with_sent_total(document))
        return grouped

    def _case(self, invoice: Record) -> Case:
        tenant = invoice["tenant"]
        target = invoice["listed_target"] or self.found.tenants.get(tenant)
        documents = [document for document in self.documents[invoice["invoice_id"]] if not document.is_foreign]
        posted_to = {document.tenant_target for document in documents if document.state == "posted"}
        if target is None and len(posted_to) == 1:
            target = posted_to.pop()
        return Case(
            invoice_draft(self.settings, invoice, target or "", self.found.categories),
            may_correct=self.correct,
            keeps_date=self.settings.invoice_date == "today",
            hold=self.month.hold(invoice) or (None if target else self.found.unmatched.get(tenant)),
            lack=self.month.lack(tenant),
            bar=None if self.resend or documents else self.ledger.other_prefix(invoice["invoice_id"]),
        )

    def _gone_case(self, invoice_id: str) -> Case:
        remembered = self.ledger.tenant_of(self.settings.prefix + invoice_id)
        tenant = remembered or self.month.tenant_of(invoice_id, self.documents[invoice_id])
        return Case(
            blank_draft(self.settings, self.month.name, invoice_id, tenant),
            is_gone=True,
            may_correct=self.correct,
            keeps_date=self.settings.invoice_date == "today",
            lack=self.month.lack(tenant),
        )

    def _settlement(self, case: Case) -> Settlement:
        sent_as = case.wanted.reference.removeprefix(self.settings.prefix)

        def look() -> list[Document]:
            shown = self._by_invoice(self.erp.documents(case.wanted.reference))[sent_as]
            return self._by_customer(shown + self.vanished[sent_as], case.wanted.tenant_target)

        return Settlement(self.erp, case, self._documents_of(case), look, self._objection)

    def _documents_of(self, case: Case) -> list[Document]:
        documents = self.documents[case.wanted.reference.removeprefix(self.settings.prefix)]
        free = [
            one for one in documents if one.is_derived or self.ledger.counted_for(one) in (None, case.wanted.reference)
        ]
        return self._by_customer(free, case.wanted.tenant_target)

    def _by_customer(self, documents: Sequence[Document], target: str) -> list[Document]:
        """With one id for all the contacts of a customer: `target` for its own."""

        def customer(contact: str) -> str:
            return target if self._is_same(contact, target) else contact and self._customer_of(contact)

        return [
            replace(one, tenant_target=customer(one.tenant_target), sent_to=one.sent_to and customer(one.sent_to))
            for one in documents
        ]

    def _is_same(self, one: str, other: str) -> bool:
        return one == other or bool(one and other and self._customer_of(one) == self._customer_of(other))

    def _objection(self, draft: Draft) -> str | None:
        faults = [self.found.unknown_tenants.get(draft.tenant_target)]
        faults += [self.found.unknown_products.get(line.product_target or "") for line in draft.lines]
        return " ".join(dict.fromkeys(filter(None, faults))) or self.erp.objection(draft)

    def _bars(self, case: Case, steps: Sequence[Step], documents: Sequence[Document]) -> dict[tuple[str, str], str]:
        """Whom nothing more is created for, because the ERP has usage here that the marts may have moved elsewhere."""
        posted = posted_total(documents)
        is_unsettled = any(step.is_problem for step in steps)
        if case.is_gone:
            is_barred = is_unsettled or (posted != 0 and not self.correct)
        else:
            is_barred = is_unsettled and posted > max(case.wanted.total, Decimal(0))
        if not is_barred:
            return {}
        reason = (
            f"The ERP still has {case.wanted.reference} for this tenant and month, which may bill the same usage. "
            + (
                "`push --correct` credits that, and creates this."
                if posted and not self.correct
                else "Settle that first."
            )
        )
        if case.wanted.tenant is not None:
            return {("tenant", case.wanted.tenant): reason}
        return {("target", document.tenant_target): reason for document in documents}

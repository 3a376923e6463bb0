"""The rules by which a statement takes the place of what is stored."""

import logging
from collections.abc import Collection, Iterable
from datetime import date, datetime, timedelta

from meterhouse._internal.errors import MeterhouseError
from meterhouse._internal.sources.restated.age import mark_if_maybe_older
from meterhouse._internal.sources.restated.format import ExportFormat
from meterhouse._internal.sources.restated.statements import Comparer, Key, Statement, statements
from meterhouse._internal.sql import literal
from meterhouse._internal.store.export_notes import DOUBTS_OF_AGE
from meterhouse._internal.store.raw import RawFile
from meterhouse._internal.store.writer import Writer

log = logging.getLogger(__name__)

# The times of files that were copied or unpacked together say nothing of their order.
_COPIED_TOGETHER = timedelta(minutes=10)


class Ledger:
    """The stored statements of one raw table. `replace` lets a new one stand where the rules would refuse it."""

    def __init__(self, writer: Writer, form: ExportFormat, replace: bool) -> None:
        self._writer = writer
        self._form = form
        self._replace = replace
        self._compare = Comparer(writer, form)
        self._stored = statements(writer.raw.files(form.table))
        self._of_this_load: set[Key] = set()
        # The statements of which nothing counts, since a newer export says all that they say.
        self.outdated: list[Statement] = []

    def forget_early_parts(self, names: Collection[str]) -> None:
        """A provider writes its manifest last. A load that came in between took a part for an export of its own."""
        for key, old in list(self._stored.items()):
            if old.name in names:
                self._swap(key, old.files, [])

    def enter(self, new: Statement) -> bool:
        """False if it changes nothing."""
        stored = self._stored.get(new.key)
        is_first = new.key not in self._of_this_load
        self._of_this_load.add(new.key)
        if stored and self._adds_up(stored, new) and not (self._replace and is_first):
            return self._add_increment(stored, new)
        old = stored and stored.restated_by(new)
        if old and self._compare.is_same(old, new):
            if (new.submitted_at or "") > (old.submitted_at or ""):
                for file in old.files:
                    file.meta.update({name: new.files[0].meta[name] for name in ("submitted_at", "is_part_of_period")})
            for doubt in DOUBTS_OF_AGE:
                if old.has(doubt) and (self._replace or new.has("has_manifest")):
                    old.mark(doubt, False)
            return False
        if old and not self._replace and self._compare.is_rounded_copy(new, old):
            warn_of_copy(new, old)
            return False
        self._guard_actual_cost(new)
        if old and not self._replace:
            self._refuse_going_back(old, new)
            if mark_if_maybe_older(self._compare, old, new):
                log.warning(
                    "%s has other costs or tags for %s than the stored delivery, and nothing shows that it is newer, "
                    "so its tenants may be held. Load the latest run with --replace, even if it is this one.",
                    new.name,
                    new.key,
                )
        counted = new
        for other in self._rivals(new):
            counted = Statement(new.key, self._settle_overlap(other, counted))
            if not counted.files:
                self.outdated.append(new)
                return False
        if old and counted.files != new.files and self._compare.is_same(old, counted):
            return False
        self._swap(new.key, old.files if old else [], counted.files)
        return True

    def _swap(self, key: Key, gone: list[RawFile], added: list[RawFile]) -> None:
        stored = self._stored.pop(key, None)
        self._writer.remove(gone)
        self._writer.add(added)
        if files := [file for file in (stored.files if stored else []) if file not in gone] + added:
            self._stored[key] = Statement(key, files)

    def _adds_up(self, stored: Statement, new: Statement) -> bool:
        """Stored lines that have no references cannot be told from those of an increment."""
        if not new.has("is_increment") or stored.has("is_increment"):
            return new.has("is_increment")
        select = f"select bool_and(has_reference) from ({self._compare.line_references(stored)})"
        return bool(self._writer.db.execute(select).fetchall()[0][0])

    def _add_increment(self, stored: Statement, new: Statement) -> bool:
        """Each line counts once, in whichever files it comes."""
        if set(new.files) <= set(stored.files):
            return False
        first, last = min(str(file.first_time) for file in new.files), max(str(file.last_time) for file in new.files)
        near = [file for file in stored.files if str(file.first_time) <= last and first <= str(file.last_time)]
        known = f"select line from ({self._compare.line_references(Statement(new.key, near))})"
        unknown = f"from ({self._compare.line_references(new)}) where line not in ({known})"
        files = self._writer.write(self._form.table, unknown, new.key.month, new.files[0].meta)
        for other in self._rivals(new) if files else ():
            files = self._settle_overlap(other, Statement(new.key, files))
        self._swap(new.key, [], files)
        return bool(files)

    def _guard_actual_cost(self, new: Statement) -> None:
        if new.key.is_amortized or not new.has("looks_amortized"):
            return
        sign = f"{new.name} looks like an amortized export"
        actual = (old for key, old in self._stored.items() if key[:3] == new.key[:3] and not key.is_amortized)
        if not self._replace and any(not old.has("looks_amortized") for old in actual):
            raise MeterhouseError(
                f"{sign}, and the actual cost of {new.key} is stored.\n"
                "Load it with --amortized. If it is the actual cost after all, load it with --replace."
            )
        log.warning("%s, but counts as billed cost. Load it with --amortized, beside the actual export.", sign)

    def _refuse_going_back(self, old: Statement, new: Statement) -> None:
        then, now = old.submitted_at, new.submitted_at
        if lost := self._lost(self._compare.day, old, new):
            fault = f"lacks days that the stored delivery has: {_some(lost)}"
        elif lost := self._lost("sub_account_key", old, new):
            fault = f"lacks sub accounts that the stored delivery has: {_some(lost)}"
        elif then and now and now < then:
            fault = f"was exported at {now}, before the stored delivery ({then})"
        elif lost := self._lost_hours(old, new):
            fault = f"lacks hours that the stored delivery has: {_some(lost)}"
        elif not (then and now) and self._compare.is_part(new, old):
            fault = f"has nothing new, and lacks {old.rows - new.rows:,} of the stored rows, so it is an older run"
        elif not now and (made := self._made_before(old, new)):
            fault = f"is a file of {made:%Y-%m-%d %H:%M} UTC, older than the stored delivery"
        else:
            return
        raise MeterhouseError(
            f"{new.name}, for {new.key}, {fault}.\n"
            "Load the newest export. Give this one a name with --export if it covers something else, "
            "or load it with --replace if it is right."
        )

    def _made_before(self, old: Statement, new: Statement) -> datetime | None:
        """Without a manifest, only the files' times tell two runs with the same rows and other amounts apart."""
        # Some archives and build tools give all files a time long past.
        latest = f"max(file_modified_at) filter (file_modified_at >= {literal(new.key.month + '-01')})"
        [(then,)], [(now,)] = (self._compare.query(latest, each) for each in (old, new))
        if old.submitted_at:
            then = datetime.fromisoformat(old.submitted_at)
        is_older = then and now and now < then - _COPIED_TOGETHER
        return now if is_older and not self._compare.is_rounded_copy(old, new) else None

    def _lost(self, value: str, old: Statement, new: Statement) -> set[str]:
        return set(map(str, self._compare.distinct(value, old) - self._compare.distinct(value, new)))

    def _lost_hours(self, old: Statement, new: Statement) -> set[str]:
        """A provider's own run may take back an estimated row, but it never ends earlier than the one before."""
        since = max(str(file.last_time) for file in new.files) if new.has("has_manifest") else ""
        return {f"{hour:%Y-%m-%dT%H:%M}" for hour in self._compare.lost_hours(old, new) if str(hour) > since}

    def _rivals(self, new: Statement) -> list[Statement]:
        """An export without billing accounts may cover a subscription that another has under its account."""
        is_stand_in = new.has("is_stand_in")
        return [
            other
            for key, other in self._stored.items()
            if key != new.key
            and (key.provider, key.month, key.is_amortized) == (new.key.provider, new.key.month, new.key.is_amortized)
            and (key.account == new.key.account or is_stand_in != other.has("is_stand_in"))
        ]

    def _settle_overlap(self, other: Statement, new: Statement) -> list[RawFile]:
        """Leaves each scope that both cover to one of them. Returns the files of `new` that count."""
        days = f"distinct {self._form.scope}, {self._compare.day}"
        others, own = (set(self._compare.query(days, each)) for each in (other, new))
        scopes = {scope for scope, _ in others & own if scope or other.key.account == new.key.account}
        if not scopes:
            return new.files
        if not self._replace and other.submitted_at and new.submitted_at:
            # Microsoft advises a daily export of the month to date beside a monthly one of the month before.
            if new.submitted_at <= other.submitted_at and _days_of(scopes, own) <= _days_of(scopes, others):
                log.info('%s is left out for %s: the export "%s" is newer.', new.name, new.key, other.key.export_name)
                return self._without(scopes, new)
            if new.submitted_at > other.submitted_at and _days_of(scopes, others) <= _days_of(scopes, own):
                self._take_over(scopes, other, new)
                return new.files
        day = min(day for scope, day in others & own if scope == min(scopes))
        overlap = (
            f'{new.name} (export "{new.key.export_name}") and {other.name} (export "{other.key.export_name}") both '
            f"cover {day} of {min(scopes) or new.key.account}, which would count twice."
        )
        if other.key in self._of_this_load:
            raise MeterhouseError(f"{overlap}\nThat is ambiguous: load only one of them.")
        if not self._replace:
            raise MeterhouseError(f"{overlap}\nKeep to one export, or change over to this one with --replace.")
        log.warning(
            'The export "%s" no longer counts for %s in %s.', other.key.export_name, _some(scopes), new.key.month
        )
        self._take_over(scopes, other, new)
        return new.files

    def _take_over(self, scopes: set[str], other: Statement, new: Statement) -> None:
        restated = other.restated_by(new) or other
        self._swap(other.key, restated.files, self._without(scopes, restated))

    def _without(self, scopes: set[str], statement: Statement) -> list[RawFile]:
        others = f"{self._form.scope} not in ({', '.join(map(literal, scopes))})"
        rest = f"from ({self._compare.rows(statement)}) where {others}"
        return self._writer.write(self._form.table, rest, statement.key.month, statement.files[0].meta)


def warn_of_copy(copy: Statement, original: Statement) -> None:
    log.warning("%s is left out for %s: it is %s with rounded costs.", copy.name, copy.key, original.name)


def _days_of(scopes: set[str], covered: Iterable[tuple[str, date]]) -> set[date]:
    return {day for scope, day in covered if scope in scopes}


def _some(values: Collection[str]) -> str:
    shown = ", ".join(sorted(value or "rows without a sub account" for value in values)[:3])
    return shown if len(values) <= 3 else f"{shown} and {len(values) - 3} more"

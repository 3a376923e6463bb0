"""Which of two runs is the newer, when no manifest says so. A file's time on a disk may be that of its download."""

from meterhouse._internal.sources.restated.statements import Comparer, Statement
from meterhouse._internal.store.export_notes import DOUBTS_OF_AGE


def mark_if_maybe_older(compare: Comparer, old: Statement, new: Statement) -> bool:
    """Notes what is at stake if nothing shows that `new` is the newer, and what a later run must show to end that."""
    is_rewritten_at_source = "://" in new.name and new.name == old.name
    if new.has("has_manifest") or is_rewritten_at_source:
        return False
    doubt = next(filter(old.has, DOUBTS_OF_AGE), None)
    furthest = max([compare.progress(old), *(file.meta.get("furthest", []) for file in old.files if doubt)])
    progress = compare.progress(new)
    if progress > furthest or (not doubt and progress == furthest and compare.only_adds(old, new)):
        return False
    if not compare.has_same_costs(old, new):
        doubt = doubt if compare.is_rounded_copy(old, new) else "may_be_older"
    elif not compare.only_gains_tags(old, new):
        doubt = doubt or "may_have_older_tags"
    if doubt:
        new.mark(doubt, True)
        new.mark("furthest", furthest)
    return bool(doubt)

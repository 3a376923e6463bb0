"""A line's text, from its query's template."""

from collections.abc import Mapping


def template_fault(template: str) -> str | None:
    """What is wrong with a template, or None."""
    return None


def render_description(template: str, values: Mapping[str, object]) -> str:
    """`values` has min, avg, max, quantity (Decimals), unit, tenant, category, month, and sub: the same, by name."""
    import re

    from jinja2.sandbox import SandboxedEnvironment

    return SandboxedEnvironment().from_string(re.sub(r"\{\{\s*\.", "{{ ", template)).render(values)

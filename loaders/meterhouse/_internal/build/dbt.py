"""Runs dbt inside this process. dbt takes seconds to import, so nothing is imported until it is needed."""

import json
from collections.abc import Callable, Collection, Mapping
from contextlib import chdir
from dataclasses import replace
from pathlib import Path
from typing import Any
from uuid import uuid4

from meterhouse._internal.build.cache import Cache
from meterhouse._internal.build.catalog import CATALOG_FILE
from meterhouse._internal.build.dbt_process import borrowed_process
from meterhouse._internal.build.inputs import fingerprint
from meterhouse._internal.build.plan import Node
from meterhouse._internal.build.project import packaged_fingerprint
from meterhouse._internal.errors import BuildError

# The path is relative, so that the profile, and with it dbt's saved parse, is the same in every workspace.
DUCKDB = {"type": "duckdb", "path": CATALOG_FILE, "threads": 2, "keep_open": True}
LAST_GOOD = "The last good marts are still in place."


class Dbt:
    """One dbt project on one profile. All that dbt writes goes to `scratch`, which is also its working folder."""

    def __init__(self, project: Path, output: Mapping[str, object], scratch: Path, cache: Cache) -> None:
        self._project = project
        self._scratch = scratch
        self._cache = cache
        # dbt itself notices which of a workspace's own files have changed, and parses only those.
        self._saved_parse = f"{fingerprint([packaged_fingerprint(), str(project), output])}.msgpack"
        self._manifest: Any = None
        (scratch / "target").mkdir(parents=True, exist_ok=True)
        profiles = {"meterhouse": {"target": "build", "outputs": {"build": output}}}
        (scratch / "profiles.yml").write_text(json.dumps(profiles))

    def nodes(self) -> dict[str, Node]:
        """What a build may run, by dbt's unique id."""
        manifest = self._parse()
        needed = {parent for node in manifest.nodes.values() for parent in node.depends_on_nodes}
        sources = {key: f"{source.schema}.{source.name}" for key, source in manifest.sources.items()}
        return {
            key: Node(
                kind=node.config.materialized,
                relation=f"{node.schema}.{node.alias}",
                parents=sorted(sources.get(parent, parent) for parent in node.depends_on_nodes),
                contract=_contract(node),
                rows_from=node.config.meta.get("rows_from", []),
                running_total=node.config.meta.get("running_total", {}),
                title=_title(node),
                is_audit="audit" in node.tags,
            )
            for key, node in manifest.nodes.items()
            if node.resource_type in ("model", "test") or key in needed
        }

    def compile(self, variables: Mapping[str, object]) -> dict[str, Node]:
        """The nodes with their SQL, which does not name the database, since a reader may attach it as another."""
        nodes = self.nodes()
        for result in self._on(nodes, "compile", variables, "--no-populate-cache", "--no-introspect"):
            sql = result.node.compiled_code.replace(f'"{result.node.database}".', "")
            nodes[result.node.unique_id] = replace(nodes[result.node.unique_id], sql=sql)
        return nodes

    def build(
        self,
        names: Collection[str],
        variables: Mapping[str, object],
        *options: str,
        on_done: Callable[[], None] = lambda: None,
        cause_of: Callable[[str], str] = str,
    ) -> list[str]:
        """Returns a message for each node that failed."""
        results = self._on(names, "build", variables, "--exclude-resource-type=unit_test", *options, on_done=on_done)
        return [
            f"{_title(result.node)} failed. {cause_of(result.message)}"
            for result in results
            if result.status in ("error", "fail")
        ]

    def _on(
        self,
        names: Collection[str],
        command: str,
        variables: Mapping[str, object],
        *options: str,
        on_done: Callable[[], None] = lambda: None,
    ) -> Any:
        # dbt would hold each name of a list against every node, so they get a tag.
        tag = uuid4().hex
        for node in (self._parse().nodes[name] for name in names):
            node.tags = [*node.tags, tag]
        selection = ["--select", f"tag:{tag}", "--indirect-selection", "empty"]
        return self._invoke([command, *selection, "--vars", json.dumps(variables), *options], on_done)

    def _parse(self) -> Any:
        if self._manifest is None:
            parsed = self._scratch / "target" / "partial_parse.msgpack"
            if saved := next(self._cache.copies(self._saved_parse), None):
                parsed.write_bytes(saved)
            self._manifest = self._invoke(["parse"])
            content = parsed.read_bytes()
            self._cache.keep(self._saved_parse, content, replace=content != saved)
        return self._manifest

    def _invoke(self, arguments: list[str], on_done: Callable[[], None] = lambda: None) -> Any:
        with borrowed_process(), chdir(self._scratch):
            from dbt.cli.main import dbtRunner

            def on_event(event: Any) -> None:
                if event.info.name == "NodeFinished":
                    on_done()

            paths = {"project-dir": self._project, "profiles-dir": self._scratch}
            paths |= {"target-path": self._scratch / "target", "log-path": self._scratch / "logs"}
            outcome = dbtRunner(self._manifest, [on_event]).invoke(
                [
                    *arguments,
                    *(f"--{name}={path}" for name, path in paths.items()),
                    *("--profile=meterhouse", "--target=build", "--log-level=none", "--log-level-file=none"),
                    *("--no-send-anonymous-usage-stats", "--no-write-json", "--no-version-check"),
                ]
            )
        if isinstance(outcome.exception, KeyboardInterrupt):
            raise outcome.exception
        if outcome.exception is not None:
            raise BuildError(f"dbt failed in {self._project}: {outcome.exception}")
        return outcome.result


def raise_for(failures: list[str]) -> None:
    if failures:
        raise BuildError("\n".join([*failures, LAST_GOOD]))


def _title(node: Any) -> str:
    return f"{node.original_file_path}: {node.name}"


def _contract(node: Any) -> dict[str, str]:
    is_enforced = node.resource_type == "model" and node.config.contract.enforced
    return {column.name: column.data_type for column in node.columns.values()} if is_enforced else {}

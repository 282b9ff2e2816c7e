"""Scans on disk: a folder of Parquet parts, each the record of one run of consecutive draws.

A part appears by an atomic rename, and holds its rows together with the account of its draws. So
there is no separate checkpoint that could disagree with the data, wherever a scan is killed.
"""

import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import locket  # type: ignore[import-untyped]
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from relic_core.survey.plan import Outcome, Plan
from relic_core.survey.table import PARAMETER_COLUMNS, RESULT_COLUMNS

FORMAT_VERSION = 1
SCHEMA = pa.schema(
    [(name, pa.float64()) for name in PARAMETER_COLUMNS + RESULT_COLUMNS]
    + [("scan", pa.string()), ("draw", pa.int64())]
    + [("physics", pa.string()), ("warnings", pa.string())]
)
_KEY = b"relic_core"
_PARTS = "part-*.parquet"
_LOCK = ".lock"  # Parquet readers pass over names that start with a dot
_REQUIRED = (("ranges", list), ("accepted", int), ("rejected", dict), ("failures", list))

PathLike = str | os.PathLike[str]


@dataclass
class Tally:
    """The account of some draws: each one passed, or was rejected for one reason."""

    accepted: int = 0
    rejected: Counter[str] = field(default_factory=Counter)
    failures: list[dict[str, Any]] = field(default_factory=list)

    @property
    def drawn(self) -> int:
        return self.accepted + self.rejected.total()

    def add(self, record: dict[str, Any]) -> None:
        self.accepted += record["accepted"]
        self.rejected.update(record["rejected"])
        self.failures += record["failures"]

    def to_dict(self) -> dict[str, Any]:
        return {
            "accepted": self.accepted,
            "rejected": dict(sorted(self.rejected.items(), key=lambda item: (-item[1], item[0]))),
            "failures": self.failures,
        }


def make_part(plan: Plan, index: int, first_draw: int, outcomes: list[Outcome]) -> pa.Table:
    rows = [values for reason, values in outcomes if reason is None]
    tally = Tally(
        len(rows),
        Counter(reason for reason, _ in outcomes if reason),
        [values for reason, values in outcomes if reason and values],
    )
    place = {"scan_index": index, "first_draw": first_draw}
    return _labelled(pa.Table.from_pylist(rows, SCHEMA), plan.to_dict() | tally.to_dict() | place)


def join_parts(parts: Iterable[pa.Table]) -> pa.Table:
    """One table, whose record sums those of the parts."""
    parts, tally = list(parts), Tally()
    records = [record_of(part.schema) for part in parts]
    for record in records:
        tally.add(record)
    # A scan that was extended states its final counts in its later parts.
    plan = max(records, key=lambda record: sum(r["count"] for r in record["ranges"]))
    plan = {key: value for key, value in plan.items() if key not in ("scan_index", "first_draw")}
    return _labelled(pa.concat_tables(parts), plan | tally.to_dict())


def to_frame(table: pa.Table) -> pd.DataFrame:
    frame = table.to_pandas()
    frame.attrs = record_of(table.schema)
    return frame


def _labelled(table: pa.Table, record: dict[str, Any]) -> pa.Table:
    record = {"format_version": FORMAT_VERSION} | record
    return table.replace_schema_metadata({_KEY: json.dumps(record)})


def record_of(schema: pa.Schema, label: object = "the table") -> dict[str, Any]:
    """What the metadata says about the scan."""
    metadata = schema.metadata or {}
    # A frame that the user saved again with pandas carries the record as its attrs.
    record = json.loads(metadata.get(_KEY) or metadata.get(b"PANDAS_ATTRS") or "{}")
    if not isinstance(record, dict) or "format_version" not in record:
        raise ValueError(f"{label} is not a relic-core scan: it has no relic_core metadata")
    if record["format_version"] != FORMAT_VERSION:
        raise ValueError(
            f"{label} has scan format {record['format_version']}, and this version of "
            f"relic-core reads format {FORMAT_VERSION}"
        )
    if not all(isinstance(record.get(key), kind) for key, kind in _REQUIRED):
        raise ValueError(f"{label} has damaged metadata")
    for name in SCHEMA.names:
        if name not in schema.names:
            raise ValueError(f"{label} lacks the column {name}")
    return record


def write_table(table: pa.Table, path: Path) -> None:
    """The file appears whole or not at all, even if the power fails."""
    draft = path.with_name(f".{path.name}.draft")
    with draft.open("wb") as file:
        pq.write_table(table, file, compression="zstd", use_dictionary=["scan", "physics"])
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def _read_table(source: Path | bytes) -> pa.Table:
    label = source if isinstance(source, Path) else "the file"
    try:
        with pq.ParquetFile(pa.BufferReader(source) if isinstance(source, bytes) else source) as f:
            record_of(f.schema_arrow, label)
            return f.read(SCHEMA.names, use_threads=False)
    except (FileNotFoundError, PermissionError):
        raise
    except (pa.ArrowException, OSError) as error:
        raise ValueError(f"{label} is damaged, or is not a Parquet file ({error})") from None


def read_parts(path: Path) -> Iterator[pa.Table]:
    """The parts of a folder in the order of their rows, one at a time; or a single file."""
    if not path.exists():
        raise FileNotFoundError(f"there is no scan at {path}")
    files = sorted(path.glob(_PARTS)) if path.is_dir() else [path]
    if not files:
        raise ValueError(f"{path} holds no scan")
    return map(_read_table, files)


def load_scan(path: PathLike | bytes) -> pd.DataFrame:
    """A stored scan, finished or not: its folder, or one Parquet file by path or content.

    `.attrs` holds the seed, physics, ranges and versions, the `rejected` models counted by
    reason, and the `failures`.
    """
    parts = [_read_table(path)] if isinstance(path, bytes) else read_parts(Path(path).expanduser())
    return to_frame(join_parts(parts))


def export_csv(parts: Iterable[pa.Table], path: Path) -> None:
    """One part at a time, so that memory does not grow with the scan."""
    with path.open("w", encoding="utf-8", newline="") as file:
        for number, part in enumerate(parts):
            part.to_pandas().to_csv(file, header=number == 0, index=False)


class MemoryStore:
    """Holds the parts of a scan that is not written out."""

    def __init__(self, plan: Plan) -> None:
        self.tallies = [Tally() for _ in plan.scans]
        self._parts: dict[tuple[int, int], pa.Table] = {}

    def save(self, part: pa.Table) -> None:
        """Saving again from the same first draw replaces, so an interrupt cannot double a row."""
        record = record_of(part.schema)
        self._put(part, record["scan_index"], record["first_draw"])
        self.tallies[record["scan_index"]].add(record)

    def parts(self) -> Iterator[pa.Table]:
        return iter(self._parts.values())

    def _put(self, part: pa.Table, index: int, first_draw: int) -> None:
        self._parts[index, first_draw] = part


class FolderStore(MemoryStore):
    """Holds them in a folder, taking up whatever an earlier run of the same plan left there."""

    def __init__(self, plan: Plan, folder: Path) -> None:
        super().__init__(plan)
        self.folder = folder
        for path in sorted(folder.glob(_PARTS)):
            record = record_of(_read_table(path).schema, path)
            _require_same_plan(folder, record, plan)
            tally = self.tallies[record.get("scan_index", 0)]
            if record.get("first_draw") != tally.drawn:
                raise ValueError(
                    f"cannot resume: a part before {path} is missing or doubled. "
                    "Restore the folder, or remove that file and the parts after it."
                )
            tally.add(record)
        for ranges, tally in zip(plan.scans, self.tallies, strict=True):
            if tally.accepted > ranges.count:
                raise ValueError(
                    f"{folder} holds a different scan: it has {tally.accepted:,} {ranges.name} "
                    f"models, more than the {ranges.count:,} asked for. Choose another folder."
                )

    def parts(self) -> Iterator[pa.Table]:
        return read_parts(self.folder)

    def _put(self, part: pa.Table, index: int, first_draw: int) -> None:
        write_table(part, self.folder / f"part-{index}-{first_draw:014d}.parquet")


@contextmanager
def open_store(plan: Plan, out: PathLike | None) -> Iterator[MemoryStore]:
    if out is None:
        yield MemoryStore(plan)
        return
    folder = Path(out).expanduser()
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file, and a scan needs a folder")
    folder.mkdir(parents=True, exist_ok=True)
    for entry in sorted(folder.iterdir()):
        if not entry.match(_PARTS) and not entry.name.startswith((".", "_")):
            raise ValueError(
                f"{folder} holds {entry.name}, which is no part of a scan. Choose an empty folder."
            )
    # The system drops this lock when its process dies, so it is never stale.
    lock = locket.lock_file(str(folder.resolve() / _LOCK), timeout=0)
    try:
        lock.acquire()
    except locket.LockError:
        raise ValueError(f"another scan is writing to {folder} right now") from None
    try:
        yield FolderStore(plan, folder)
    finally:
        lock.release()


def _require_same_plan(folder: Path, record: dict[str, Any], plan: Plan) -> None:
    """All but the counts must agree: a larger count carries on the same sequence of draws."""

    def flattened(values: dict[str, Any]) -> dict[str, Any]:
        names = {"name": ", ".join(ranges["name"] for ranges in values["ranges"])}
        settings = {key: values[key] for key in plan.to_dict() if key != "ranges"}
        ends = {
            f"{key} in {ranges['name']}": value
            for ranges in values["ranges"]
            for key, value in ranges.items()
            if key != "count"
        }
        return names | settings | ends

    stored = flattened(record)
    for key, value in flattened(plan.to_dict()).items():
        if stored.get(key) != value:
            raise ValueError(
                f"{folder} holds a different scan: its {key} is {stored.get(key)!r}, "
                f"not {value!r}. Choose another folder."
            )

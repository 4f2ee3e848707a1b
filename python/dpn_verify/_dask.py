"""Conformance of a Dask frame. Each partition is aligned where it is, and only its summary comes back."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from . import _frames, _native
from ._aligning import Aligner
from ._errors import refusal

MOST_BUCKETS = 16
"""The ids of all cases are compared in so many tasks, so that no worker needs them all."""


def is_dask_frame(log: object) -> bool:
    return hasattr(log, '__dask_graph__') and hasattr(log, 'npartitions')


def align_partition(aligner: Aligner, partition: Any, buckets: int) -> tuple[Any, ...]:
    """Its summary, and then the ids of its cases, split by their hashes."""
    import numpy
    from pandas.util import hash_array

    if len(partition) == 0:
        return (None, *[[]] * buckets)
    finished = aligner.align(partition)
    result = json.loads(finished.json)
    if not result['log']['whole']:
        message = f'a partition was not read to its end, so its cases may be in others too: {result["reason"]}'
        raise refusal('limit', message, 'use smaller partitions, or raise `timeout` or `max_memory`')
    ids = numpy.array(finished.case_ids(), dtype=object)
    bucket_of_id = hash_array(ids) % buckets
    return (finished.summary(), *(ids[bucket_of_id == bucket] for bucket in range(buckets)))


def first_shared(ids_by_partition: Sequence[Sequence[str]]) -> tuple[int, int, str] | None:
    """The first two partitions that have a case in common, and that case."""
    partition_of_id: dict[str, int] = {}
    for partition, ids in enumerate(ids_by_partition):
        for case in ids:
            if (earlier := partition_of_id.setdefault(case, partition)) != partition:
                return earlier, partition, case
    return None


def partition_frame(aligner: Aligner, partition: Any, table: _frames.Table) -> Any:
    return _frames.frame(aligner.align(partition).columns(table)) if len(partition) else None


@dataclass(frozen=True, eq=False)
class Partitions:
    aligner: Aligner
    log: Any

    def tasks(self) -> tuple[Any, list[Any]]:
        """The aligner as one shared input, and the partitions."""
        from dask.delayed import delayed

        return delayed(self.aligner, traverse=False), self.log.to_delayed()

    def sum(self) -> _native.Finished:
        from dask.base import compute
        from dask.delayed import delayed

        aligner, partitions = self.tasks()
        buckets = min(len(partitions), MOST_BUCKETS)
        parts = [delayed(align_partition)(aligner, partition, buckets) for partition in partitions]
        searches = [delayed(first_shared)([part[1 + bucket] for part in parts]) for bucket in range(buckets)]
        summaries, shared = compute([part[0] for part in parts], searches)
        if any(shared):
            first, second, case = min(filter(None, shared))
            message = f'case `{case}` has events in the partitions {first} and {second}'
            remedy = 'partition the frame by case, as `frame.shuffle(on=CASE_COLUMN)` does; a column of times must then order the events'
            raise refusal('usage', message, remedy)
        if not any(summaries):
            raise refusal('malformed', 'the log has no case', 'check how it was filtered')
        return self.aligner.add([summary for summary in summaries if summary])

    def frame(self, table: _frames.Table) -> Any:
        """The workers keep no alignments, so this aligns the partitions again."""
        from dask.base import compute
        from dask.delayed import delayed

        aligner, partitions = self.tasks()
        frames = compute(*(delayed(partition_frame)(aligner, partition, table) for partition in partitions))
        return _frames.joined([frame for frame in frames if frame is not None])

"""The calls of SitefxService, for both listeners."""

import re
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import sitefx

from . import encoding, tasks
from .isolation import run_isolated
from .jobs import Jobs
from .limits import LIMITS
from .refusals import Refusal
from .stubs import sitefx_pb2 as pb

IsWanted: TypeAlias = Callable[[], bool]  # false once the caller has cancelled, or timed out
DESCRIPTOR = pb.DESCRIPTOR.services_by_name["SitefxService"]
_WATCH_SECONDS = 0.1
_MOST_WATCHERS, _MOST_WAITING = 16, 16  # each holds one of the listener's threads


class _Gate:
    """Refuses at once when full."""

    def __init__(self, size: int, what: str) -> None:
        self._places, self._what = threading.BoundedSemaphore(size), what

    def __enter__(self) -> None:
        if not self._places.acquire(blocking=False):
            raise Refusal("RESOURCE_EXHAUSTED", f"too many {self._what} at once; try again later")

    def __exit__(self, *_: object) -> None:
        self._places.release()


class Service:
    def __init__(self, jobs: Jobs, workers: int) -> None:
        self._jobs, self._workers = jobs, threading.BoundedSemaphore(workers)
        self._long_calls, self._watchers = (
            _Gate(_MOST_WAITING, "long calls"),
            _Gate(_MOST_WATCHERS, "watchers"),
        )

    def method(self, name: str) -> Callable[[Any, IsWanted], Any]:
        """By its name in the protos."""
        return getattr(self, re.sub(r"(?<=.)([A-Z])", r"_\1", name).lower())

    def _isolated(
        self, prepare: Callable[[Any], tasks.Task], request: Any, is_wanted: IsWanted
    ) -> bytes:
        prepare(request)
        with self._long_calls:
            while not self._workers.acquire(timeout=_WATCH_SECONDS):
                _require_wanted(is_wanted)
            try:
                return run_isolated(prepare, request, is_wanted, LIMITS["call_seconds"])
            finally:
                self._workers.release()

    def list_plugins(self, _request: Any, _is_wanted: IsWanted) -> pb.ListPluginsResponse:
        limits = LIMITS | {"queue": self._jobs.longest_queue}
        response = pb.ListPluginsResponse(version=sitefx.__version__, limits=limits)
        for catalogue in tasks.registry().catalogues:
            for name, plugin in catalogue.plugins.items():
                entry = response.plugins.add(
                    name=name,
                    role=catalogue.what,
                    description=plugin.description,
                    origin=catalogue.origin(name),
                    takes=getattr(plugin, "takes", ""),
                    predicts=getattr(plugin, "predicts", ""),
                )
                entry.options_schema.update(plugin.options.model_json_schema())
        for listing in (tasks.registry().priors, tasks.registry().data_kinds):
            for name, each in listing.plugins.items():
                origin = listing.origin(name)
                response.plugins.add(
                    name=name, role=listing.what, description=each.description, origin=origin
                )
        return response

    def _answer(
        self, prepare: Callable[[Any], tasks.Task], request: Any, is_wanted: IsWanted, kind: Any
    ) -> Any:
        if tasks.is_quick(request):
            return prepare(request)(lambda *_: _require_wanted(is_wanted))
        return kind.FromString(self._isolated(prepare, request, is_wanted))

    def forward(self, request: pb.ForwardRequest, is_wanted: IsWanted) -> pb.ForwardResponse:
        return pb.ForwardResponse(result=self._answer(tasks.forward, request, is_wanted, pb.Result))

    def forward_batch(
        self, request: pb.ForwardBatchRequest, is_wanted: IsWanted
    ) -> pb.ForwardBatchResponse:
        return self._answer(tasks.forward_batch, request, is_wanted, pb.ForwardBatchResponse)

    def misfit(self, request: pb.MisfitRequest, is_wanted: IsWanted) -> pb.MisfitResponse:
        return self._answer(tasks.misfit, request, is_wanted, pb.MisfitResponse)

    def process(self, request: pb.ProcessRequest, is_wanted: IsWanted) -> pb.ProcessResponse:
        content = self._isolated(tasks.process, request, is_wanted)
        return pb.ProcessResponse(result=pb.Result.FromString(content))

    def submit_job(
        self, request: pb.SubmitJobRequest, _is_wanted: IsWanted
    ) -> pb.SubmitJobResponse:
        return pb.SubmitJobResponse(job=self._jobs.submit(request))

    def get_job(self, request: pb.GetJobRequest, _is_wanted: IsWanted) -> pb.GetJobResponse:
        job = self._jobs.described(self._jobs.store.get(request.id))
        result = self._jobs.store.result(job.id) if job.state == pb.JOB_STATE_SUCCEEDED else None
        result = result and encoding.brought_up_to_date(result)
        if result and not request.include_stored:
            result.ClearField("stored")
        return pb.GetJobResponse(job=job, result=result)

    def watch_job(
        self, request: pb.WatchJobRequest, is_wanted: IsWanted
    ) -> Iterator[pb.WatchJobResponse]:
        with self._watchers:
            last = None
            while is_wanted():
                job = self._jobs.described(self._jobs.store.get(request.id))
                if job != last:
                    yield pb.WatchJobResponse(job=(last := job))
                if job.state >= pb.JOB_STATE_SUCCEEDED:
                    return
                time.sleep(_WATCH_SECONDS)

    def cancel_job(
        self, request: pb.CancelJobRequest, _is_wanted: IsWanted
    ) -> pb.CancelJobResponse:
        return pb.CancelJobResponse(job=self._jobs.cancel(request.id))

    def list_jobs(self, _request: Any, _is_wanted: IsWanted) -> pb.ListJobsResponse:
        return pb.ListJobsResponse(jobs=map(self._jobs.described, self._jobs.store.all()))

    def delete_job(
        self, request: pb.DeleteJobRequest, _is_wanted: IsWanted
    ) -> pb.DeleteJobResponse:
        self._jobs.store.delete(self._jobs.cancel(request.id).id)
        return pb.DeleteJobResponse()


def _require_wanted(is_wanted: IsWanted) -> None:
    if not is_wanted():
        raise Refusal("CANCELLED", "the call was cancelled")

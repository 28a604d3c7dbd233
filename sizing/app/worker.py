"""One run, in a process of its own, so that it can be ended at once and can fail alone.

Its arguments are the served folder, the study's name, the folder for the results, the command and
its options as JSON. The results' folder holds a copy of the study. It prints news as lines of JSON.
"""

import json
import os
import sys
import threading
from pathlib import Path
from typing import Any

from sizing.analyses.sensitivity.workflow import sensitivity
from sizing.app.by_hand import headlines
from sizing.app.document import Document
from sizing.app.folder import Folder
from sizing.app.messages import of_failure, shown
from sizing.app.portfolio import run_portfolio
from sizing.app.runs import STUDY_COPY
from sizing.errors import InputError
from sizing.inputs.turbines import with_curves
from sizing.reports.wording import listed, purchases
from sizing.results.design import DesignEntry
from sizing.solvers.space import SETPOINT, STRATEGY, Space
from sizing.study.plain_tables import resolved_tables
from sizing.study.study import Study
from sizing.study.validation import with_values
from sizing.workflows.progress import WholeRun
from sizing.workflows.run import run

_SHARE_BEFORE_THE_REPORT = 0.95


def main(root: str, name: str, results: str, command: str, options: str) -> None:
    """Run and save."""
    _end_with_server()
    folder = Folder(Path(root))
    content = folder.within(Path(results) / STUDY_COPY).read_bytes()
    document = Document(folder, folder.within(name), content)
    try:
        if command == "portfolio":
            result = run_portfolio(document, **json.loads(options), tell=_tell_progress)
        else:
            result = _result(document.study(), command, json.loads(options))
        _tell(task="Writing the report", share_done=_SHARE_BEFORE_THE_REPORT)
        result.save(folder.within(results))
    except InputError as error:
        messages, cause = error.messages, error.__context__
        # The library's remedy for a failure to write is about the command line.
        if isinstance(cause, OSError) and messages[0].code == "cannot-write-results":
            messages = (of_failure(cause),)
        _tell(errors=shown(messages, document))
    except Exception as error:
        _tell(errors=shown([of_failure(error)], document))
        raise


def _result(study: Study, command: str, design: dict[str, Any]) -> Any:
    whole = WholeRun()
    tables = resolved_tables(with_curves(study)[0])  # A catalogue's turbines then have ratings.

    def tell_progress(task: str, done: int, total: int) -> None:
        _tell_progress(task, whole.share_done(task, done, total))

    def tell_best(best: DesignEntry | None) -> None:
        words = best and {
            "design": listed(purchases(best.design, tables)),
            "headlines": headlines(best, study.economics.currency),
        }
        _tell(best=words)

    if command == "availability":
        from sizing.analyses.availability.workflow import availability  # It loads numba.

        return availability(_with_design(study, design))
    if command == "sensitivity":
        return sensitivity(study, progress=tell_progress)
    return run(study, progress=tell_progress, best_so_far=tell_best)


def _with_design(study: Study, design: dict[str, Any]) -> Study:
    values = {path: design.get(path) for path in Space(study).searched_paths}
    if STRATEGY in values and values[STRATEGY] != "cycle-charging":
        values[SETPOINT] = None
    return with_values(study, values)


def _tell_progress(task: str, share_done: float) -> None:
    _tell(task=task, share_done=_SHARE_BEFORE_THE_REPORT * share_done)


def _tell(**news: Any) -> None:
    print(json.dumps(news), flush=True)


def _end_with_server() -> None:
    """End this process when standard input closes, as it does however the server ends.

    A copy of the pipe is read, and the null device takes its place. On Windows, a read that waits
    on standard input itself blocks the loading of scipy's libraries (numpy's issue 24290).
    """
    pipe = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())

    def wait() -> None:
        os.read(pipe, 1)
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


if __name__ == "__main__":
    main(*sys.argv[1:])

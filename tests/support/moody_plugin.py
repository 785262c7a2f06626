"""A third party's plugin, which can be told to misbehave."""

import os
import signal
import time
from pathlib import Path

import sitefx


class Source(sitefx.Options):
    file: Path


class MoodOptions(sitefx.Options):
    mood: str = "good"
    mark: str = ""
    table: Path | None = None
    source: Source | None = None


class Moody:
    name, description, options = "moody", "Vs30 times frequency.", MoodOptions
    takes, predicts = "layered", "moody"

    def predict(self, model, frequency, options):
        if options.mark:
            Path(options.mark + ".part").write_text(str(os.getpid()))
            Path(options.mark + ".part").replace(options.mark)
        while options.mood == "waits" and not Path(options.mark + ".go").exists():
            time.sleep(0.02)
        if options.mood == "crashes":
            os.kill(os.getpid(), signal.SIGKILL)
        if options.mood == "raises":
            raise KeyError("a secret of the server's")
        return sitefx.Curve(frequency, model.vs30 * frequency, kind="moody")


@sitefx.hookimpl
def sitefx_register_forward_models(register):
    register(Moody())

"""Burns a G-code file with an unmodified grbl-streamer: stream_job.py PORT FILE."""

import sys
import threading
import time

from grbl_streamer import GrblStreamer  # type: ignore[import-untyped]

LIMIT_S = 60.0


def main(port: str, path: str) -> int:
    booted, started, sent, failed = (threading.Event() for _ in range(4))

    def hear(event: str, *data: object) -> None:
        if event == "on_boot":
            booted.set()
        elif event == "on_stateupdate" and not started.is_set():
            # Its reader thread sends lines too, with no lock. Started from any other
            # thread, the two race and skip lines.
            started.set()
            streamer.load_file(path)
            streamer.job_run()
        elif event == "on_progress_percent" and data[0] == 100:
            sent.set()
        elif event in ("on_error", "on_alarm"):
            print(event, data, file=sys.stderr)
            failed.set()

    streamer = GrblStreamer(hear)
    streamer.cnect(port, 115200)
    try:
        if not booted.wait(LIMIT_S):
            return 1
        # Its first polls ask for the offsets, which no Grbl tells while it moves.
        streamer.poll_start()
        # Its own "completed" also fires at boot, so the machine must be seen to rest.
        deadline, has_run = time.monotonic() + LIMIT_S, False
        while time.monotonic() < deadline and not failed.is_set():
            has_run |= streamer.cmode == "Run"
            if has_run and sent.is_set() and streamer.cmode == "Idle":
                return 0
            time.sleep(0.05)
        return 1
    finally:
        streamer.disconnect()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

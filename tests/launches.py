"""For tests that watch a launch and its processes."""

import contextlib
import time

import psutil

EXACT = "return fc.get_method('exact')(graph, parameters)"
# It has a child, and both would outlast the test, for as long as the file `hold` exists.
HOLD = f"""if os.path.exists('hold'):
        subprocess.Popen(['sleep', '600'])
        open('holding', 'w').close()
        time.sleep(600)
    {EXACT}"""


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def processes_in(suite):
    found = []
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error):
            found += [process] * process.cwd().startswith(str(suite.folder))
    return found


def launched(output):
    return [line.split()[2].rstrip(";") for line in output.splitlines() if "] running " in line]

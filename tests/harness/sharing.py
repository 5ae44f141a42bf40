"""Lets the iterations of a test share processes, since starting them takes longer than most iterations."""

from .lab import Lab

#: The handsets' and cbcd's histories grow, and each look at them gets slower.
MOST_USES = 20


def stop_cleanly(labs):
    statuses = [lab.stop() for lab in labs]
    for lab, ended in zip(labs, statuses):
        assert not any(ended.values()), f"SIGTERM did not end all cleanly: {ended}\n{lab.cbcd.log_tail()}"


class SharedLab:
    def __init__(self, make_folder):
        self.lab = None
        self._make_folder = make_folder
        self._options = None
        self._uses = 0

    def take(self, options):
        if self.lab is None or options != self._options:
            self.close()
            self.lab, self._options, self._uses = Lab(self._make_folder(), **options), options, 0
            self.lab.open()
        self._uses += 1
        return self.lab

    def give_back(self, keep):
        tidy = False
        try:
            tidy = keep and self.lab and self._uses < MOST_USES and self.lab.tidy()
        finally:
            if not tidy:
                self.close()

    def close(self):
        lab, self.lab = self.lab, None
        stop_cleanly([lab] if lab else [])

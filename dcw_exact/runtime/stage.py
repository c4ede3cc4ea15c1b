"""One loop or block of work, and the time that it still needs."""

import math
from time import monotonic

# An item this many times slower than the one before paid for a set-up, which the next ones will not repeat.
_SET_UP_RATIO = 10
# In seconds. A shorter time says nothing about the pace.
SHORTEST_SAMPLE = 0.3


class Stage:
    total = done = 0
    in_waves = False
    # The items that set the pace, their time, and that of the latest item.
    _paced, _paced_seconds, _latest = 0, 0.0, 0.0
    # Of the finished stages inside this one that had a prediction.
    _parts_predicted = _parts_seconds = 0.0

    def __init__(self, label: str, predicted: float | None) -> None:
        self.label, self._predicted = label, predicted if predicted and predicted < math.inf else 0.0
        self.start = self._item_start = monotonic()

    def finish_item(self, now: float) -> None:
        seconds = now - self._item_start
        set_up = not self.in_waves and seconds > max(_SET_UP_RATIO * self._latest, SHORTEST_SAMPLE)
        if self.done and not set_up:
            self._paced, self._paced_seconds = self._paced + 1, self._paced_seconds + seconds
        self.done, self._latest, self._item_start = self.done + 1, seconds, now

    def finish_part(self, part: "Stage", now: float) -> None:
        if part._predicted:
            self._parts_predicted += part._predicted
            self._parts_seconds += now - part.start

    def remaining(self, now: float, part: "Stage | None", part_needs: float | None) -> float | None:
        """The seconds to go, if they can be told, given those of the stage now running inside this one."""
        if self.done < self.total and self._paced and (self._paced_seconds > SHORTEST_SAMPLE or part):
            pace = self._paced_seconds / self._paced
            current = max(pace - (now - self._item_start), 0) if part_needs is None else part_needs
            return current + pace * (self.total - self.done - 1)
        predicted, spent = self._parts_predicted, self._parts_seconds
        if part and part._predicted and part_needs is not None:
            predicted, spent = predicted + part._predicted, spent + now - part.start + part_needs
            # What has not begun will be as much slower than predicted as the rest is.
            return part_needs + max(self._predicted - predicted, 0) * spent / predicted
        planned = self._predicted - (now - self.start)
        return max(planned, part_needs or 0) if planned > 0 else part_needs

    @property
    def open_ended(self) -> bool:
        """Whether more items follow, of which nothing is known yet."""
        return self.total > self.done + 1 and not (self._paced or self._predicted)

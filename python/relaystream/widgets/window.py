# SPDX-License-Identifier: GPL-3.0-or-later
"""The timeline window. Only its timer reads the history, so Qt is never touched by GNU Radio."""

from collections.abc import Callable

from PyQt5.QtCore import QPointF, QRectF, QSize, Qt, QTimer
from PyQt5.QtGui import QBrush, QColor, QPainter, QPaintEvent, QPen, QShowEvent
from PyQt5.QtWidgets import QGridLayout, QLabel, QPushButton, QScrollArea, QSizePolicy, QWidget

from .history import CLEAN, LOST, MESSAGES, RECOVERED, UNKNOWN, History, Snapshot, row_of

# Okabe and Ito's colours for colour-blind readers. The states differ in height and mark as well.
_COLOURS = {CLEAN: QColor("#b4b4b4"), RECOVERED: QColor("#0072b2"), LOST: QColor("#d55e00")}
_HEIGHTS = {CLEAN: 0.22, RECOVERED: 0.62, LOST: 1.0}
_LEGEND = {CLEAN: "clean", RECOVERED: "recovered", LOST: "erased or lost"}
_INK, _GRID, _PAPER = QColor("#202020"), QColor("#e4e4e4"), QColor("white")
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_CENTRE = Qt.AlignmentFlag.AlignCenter


class TimelineWindow(QWidget):
    """The timeline, the histogram and the counters. `captions` gives a heading and a notice."""

    def __init__(
        self, history: History, captions: Callable[[], tuple[str, str]], update_period: float
    ) -> None:
        super().__init__()
        self._history, self._captions = history, captions
        self._opened = False
        # The window opens before any hop has reported, so a chain gets room for five.
        chain = history.most_hops > 2
        self.timeline = _Timeline(history.snapshot(), lines=14 if chain else 10)
        self.histogram = _Histogram(history.snapshot(), lines=14 if chain else 9)
        self.counters = QLabel()
        self.counters.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 38))
        self.pause = QPushButton("Pause")
        self.pause.setCheckable(True)
        self.pause.setToolTip("Hold the picture. The flowgraph and the counting go on.")
        self.reset = QPushButton("Reset counters")
        self.reset.clicked.connect(self._reset)
        self.heading = QLabel()
        self.heading.setStyleSheet("font-weight: bold")
        # It covers the timeline's legend, so that the controls stay where they are.
        self.notice = QLabel(self.timeline)
        self.notice.setTextFormat(Qt.TextFormat.PlainText)
        self.notice.setWordWrap(True)
        self.notice.setStyleSheet("color: black; background: #f0e442; padding: 1px")

        grid = QGridLayout(self)
        grid.addWidget(self.heading, 0, 0, 1, 3)
        grid.addWidget(self.timeline, 1, 0, 1, 3)
        grid.addWidget(self.histogram, 2, 0, 2, 1)
        grid.addWidget(self.counters, 2, 1, 1, 2)
        grid.addWidget(self.pause, 3, 1)
        grid.addWidget(self.reset, 3, 2)
        grid.setColumnStretch(0, 1)
        grid.setRowStretch(1, 1)
        grid.setRowStretch(2, 1)

        self.timer = QTimer(self)
        self.timer.timeout.connect(self._tick)
        self.timer.start(round(1000 * update_period))
        self.refresh()

    def refresh(self) -> None:
        """Show the history as it is now."""
        self._show_captions()
        snapshot = self._history.snapshot()
        for chart in (self.timeline, self.histogram):
            chart.snapshot = snapshot
            chart.update()
        self.counters.setText(_counter_table(snapshot, self._history.T))

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        if not self._opened:
            self._opened = True
            bring_into_view(self)

    def _show_captions(self) -> None:
        heading, notice = self._captions()
        self.heading.setText(heading)
        self.notice.setText(notice)
        self.notice.resize(self.timeline.width(), self.notice.heightForWidth(self.timeline.width()))
        self.notice.setVisible(bool(notice))

    def _tick(self) -> None:
        if self.pause.isChecked():
            self._show_captions()
        else:
            self.refresh()

    def _reset(self) -> None:
        self._history.reset()
        self.refresh()


def bring_into_view(widget: QWidget) -> None:
    """Enlarge the window around a widget until nothing needs scrolling, or the screen is full.

    GRC puts all widgets in a scroll area, which opens small whatever it holds. A window that is
    large enough already keeps its size.
    """
    window, area = widget.window(), widget.parentWidget()
    while area is not None and not isinstance(area, QScrollArea):
        area = area.parentWidget()
    if area is None:
        return
    content = area.widget()
    border = window.size() - area.maximumViewportSize()
    least = content.minimumSizeHint() + border
    if window.size().expandedTo(least) == window.size():
        return
    # The title bar's height is not known before the window is on the screen.
    screen, line = window.screen().availableGeometry(), widget.fontMetrics().height()
    room = screen.size() - QSize(line, 2 * line)
    size = (content.sizeHint() + border).expandedTo(least).expandedTo(window.size()).boundedTo(room)
    window.resize(size)
    if window.testAttribute(Qt.WidgetAttribute.WA_Moved):  # to where it was last closed
        window.move(
            max(screen.x(), min(window.x(), screen.x() + room.width() - size.width())),
            max(screen.y(), min(window.y(), screen.y() + room.height() - size.height())),
        )


class _Chart(QWidget):
    """Painted on white whatever the theme, since the colours were chosen against white."""

    def __init__(self, snapshot: Snapshot, lines: int) -> None:
        super().__init__()
        self.snapshot = snapshot
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        line = self.fontMetrics().height()
        self.setMinimumSize(22 * line, lines * line)

    def sizeHint(self) -> QSize:
        return QSize(32 * self.fontMetrics().height(), self.minimumHeight())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), _PAPER)
            painter.setPen(_INK)
            self.draw(painter, self.fontMetrics().height())

    def draw(self, painter: QPainter, line: int) -> None:
        raise NotImplementedError


class _Timeline(_Chart):
    def draw(self, painter: QPainter, line: int) -> None:
        rows, first = self.snapshot.rows, self.snapshot.first_slot
        slots = rows.shape[1]
        names = {row_of(hop): f"Hop {hop}" for hop in self.snapshot.hops} | {MESSAGES: "Messages"}
        left = self.fontMetrics().horizontalAdvance(names[MESSAGES]) + line
        area = QRectF(left, 2 * line, self.width() - left - line, self.height() - 3.5 * line)
        step, pitch = area.width() / slots, area.height() / len(names)

        label_width = self.fontMetrics().horizontalAdvance(f"{first + slots}") + 2 * line
        every = _round_step(label_width / step)
        for slot in range(-(-first // every) * every, first + slots, every):
            x = area.left() + (slot - first + 0.5) * step
            painter.fillRect(QRectF(x, area.top(), 1, area.height()), _GRID)
            box = QRectF(x - label_width / 2, area.bottom(), label_width, 1.4 * line)
            if left - line < box.left() + line and box.right() - line < self.width():
                painter.drawText(box, _CENTRE, str(slot))
        painter.drawText(QRectF(0, area.bottom(), left - line / 2, 1.4 * line), _RIGHT, "Slot")

        gap = 1 if step >= 4 else 0
        for place, (row, name) in enumerate(names.items()):
            top = area.top() + place * pitch
            painter.drawText(QRectF(0, top + 4, left - line / 2, pitch - 4), _RIGHT, name)
            # Losses come last, so that they stay visible where slots share a pixel.
            for i in rows[row].argsort(kind="stable"):
                if rows[row, i] != UNKNOWN:
                    x, right = round(area.left() + i * step), round(area.left() + (i + 1) * step)
                    cell = QRectF(x, top + 5, max(right - x - gap, 1), pitch - 6)
                    _draw_state(painter, cell, int(rows[row, i]))

        x = area.left()
        for state, name in _LEGEND.items():
            _draw_state(painter, QRectF(x, 0.4 * line, 0.6 * line, 1.2 * line), state)
            width = self.fontMetrics().horizontalAdvance(name) + 1.5 * line
            painter.drawText(QRectF(x + line, 0.4 * line, width, 1.2 * line), _LEFT, name)
            x += line + width


class _Histogram(_Chart):
    def draw(self, painter: QPainter, line: int) -> None:
        delays = self.snapshot.delays
        T = delays.shape[1] - 2
        totals = delays.sum(axis=0)
        area = QRectF(line, 3.6 * line, self.width() - 2 * line, self.height() - 5.1 * line)
        step, scale = area.width() / (T + 2), area.height() / max(int(totals.max()), 1)
        heading = QRectF(line, 0.2 * line, area.width(), 1.2 * line)
        painter.drawText(heading, _LEFT, "Messages by delay in slots (hatched: recovered)")

        every = _round_step(2 * line / step)
        for delay, total in enumerate(totals.tolist()):
            x, y = area.left() + delay * step, area.bottom()
            for state, count in zip((CLEAN, RECOVERED), delays[:, delay], strict=False):
                height = max(count * scale, 2) if count else 0
                y -= height
                bar = QRectF(x + 0.1 * step, y, 0.8 * step, height)
                painter.fillRect(bar, _COLOURS[state])
                if state == RECOVERED:
                    painter.fillRect(bar, QBrush(_PAPER, Qt.BrushStyle.BDiagPattern))
            if total and self.fontMetrics().horizontalAdvance(str(total)) < step:
                painter.drawText(QRectF(x, y - line, step, line), _CENTRE, str(total))
            late = delay > T  # the last bar counts every delay beyond T
            if total if late else delay % every == 0:
                box = QRectF(x + step / 2 - line, area.bottom(), 2 * line, 1.4 * line)
                painter.drawText(box, _CENTRE, ">T" if late else str(delay))
        painter.drawLine(area.bottomLeft(), area.bottomRight())

        x = area.left() + (T + 1) * step
        painter.drawText(QRectF(x - 3 * line, 1.4 * line, 4 * line, 1.2 * line), _RIGHT, f"T = {T}")
        painter.setPen(QPen(_INK, 2, Qt.PenStyle.DashLine))
        painter.drawLine(QPointF(x, 2.6 * line), QPointF(x, area.bottom()))


def _draw_state(painter: QPainter, cell: QRectF, state: int) -> None:
    """A low bar, a taller one with a dot, or a full one with a cross."""
    margin = cell.height() * (1 - _HEIGHTS[state]) / 2
    painter.fillRect(cell.adjusted(0, margin, 0, -margin), _COLOURS[state])
    size = min(cell.width(), cell.height()) * 0.3
    if state == CLEAN or size < 1.5:
        return
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(_PAPER, 1.5))
    painter.setBrush(_PAPER)
    if state == RECOVERED:
        painter.drawEllipse(cell.center(), size / 2, size / 2)
    else:
        for arm in (QPointF(size, size), QPointF(size, -size)):
            painter.drawLine(cell.center() - arm, cell.center() + arm)
    painter.restore()


def _round_step(least: float) -> int:
    """The first of 1, 2, 5, 10, 20, ... that is at least `least`."""
    return next(m * 10**e for e in range(20) for m in (1, 2, 5) if m * 10**e >= least)


def _counter_table(snapshot: Snapshot, T: int) -> str:
    def line(name: str, row: int, state: int) -> str:
        count, total = snapshot.totals[row][state], sum(snapshot.totals[row])
        return _table_row(name, f"{count:,}", f"{count / total:.2%}" if total else "")

    rows = [
        *(line(f"Erased on hop {hop}", row_of(hop), LOST) for hop in snapshot.hops),
        line("Messages clean", MESSAGES, CLEAN),
        line("Messages recovered", MESSAGES, RECOVERED),
        line("Messages lost", MESSAGES, LOST),
        _table_row("Worst delay", str(snapshot.worst_delay), f"T = {T}"),
    ]
    return f'<table width="100%" cellpadding="2">{"".join(rows)}</table>'


def _table_row(name: str, *values: str) -> str:
    cells = "".join(f'<td align="right">{value}</td>' for value in values)
    return f"<tr><td>{name}</td>{cells}</tr>"

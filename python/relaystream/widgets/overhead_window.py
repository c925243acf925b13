# SPDX-License-Identifier: GPL-3.0-or-later
"""The window of the overhead plot."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

from PyQt5.QtCore import QPointF, QRectF, Qt, QTimer
from PyQt5.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QShowEvent
from PyQt5.QtWidgets import QSizePolicy, QWidget

from .window import bring_into_view

if TYPE_CHECKING:
    from .overhead import Reading

_POINTS = 300
_SCALES = (20, 40, 60, 80, 100, 120, 200, 400, 1000, 2000)
# The field of a reading, its heading, its colour, and the least top of its scale.
_PANELS = (
    ("overhead", "Overhead: bytes sent beyond the data", "#0072b2", 40),
    ("link_loss", "Packets lost on a hop", "#606060", 20),
    ("loss_left", "Datagrams lost after repair", "#d55e00", 20),
)


class OverheadWindow(QWidget):
    """Three plots over one axis of time. A timer calls `read` for each new point."""

    def __init__(self, read: Callable[[], Reading], span: float) -> None:
        super().__init__()
        self._read, self._span, self._opened = read, span, False
        self.readings: deque[Reading] = deque(maxlen=2 * _POINTS)
        self._line = self.fontMetrics().height()
        self.setMinimumSize(48 * self._line, 26 * self._line)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.timer = QTimer(self)
        self.timer.timeout.connect(self.refresh)
        self.timer.start(round(1000 * span / _POINTS))

    def refresh(self) -> None:
        """Add a point."""
        self.readings.append(self._read())
        while self.readings[0].time < self.readings[-1].time - self._span:
            self.readings.popleft()
        self.update()

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        if not self._opened:
            self._opened = True
            bring_into_view(self)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        line = self._line
        height = (self.height() - 2 * line) / len(_PANELS)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor("white"))
            for row, panel in enumerate(_PANELS):
                top = row * height + 2 * line
                area = QRectF(4 * line, top, self.width() - 6 * line, height - 2 * line)
                self._draw_panel(painter, area, *panel)
            painter.setPen(QColor("black"))
            for step in range(7):
                label = f"{self._span * (step / 6 - 1):.4g} s" if step < 6 else "now"
                x = area.left() + area.width() * step / 6
                box = QRectF(x - 3 * line, area.bottom(), 6 * line, 2 * line)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, label)

    def _draw_panel(
        self, painter: QPainter, area: QRectF, field: str, heading: str, colour: str, least: int
    ) -> None:
        line = self._line
        values = [getattr(reading, field) for reading in self.readings]
        highest = max([least, *filter(None, values)])
        scale = next((top for top in _SCALES if top >= highest), highest)
        for step in range(5):
            y = area.bottom() - area.height() * step / 4
            painter.setPen(QColor("#e4e4e4"))
            painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y))
            painter.setPen(QColor("black"))
            box = QRectF(0, y - line / 2, area.left() - line / 2, line)
            painter.drawText(box, Qt.AlignmentFlag.AlignRight, f"{scale * step / 4:.0f}%")
        latest = "no traffic" if not values or values[-1] is None else f"{values[-1]:.1f}%"
        painter.drawText(area.topLeft() - QPointF(0, line / 2), f"{heading} (now {latest})")

        path, joined = QPainterPath(), False
        for reading, value in zip(self.readings, values, strict=True):
            if value is not None:
                age = (self.readings[-1].time - reading.time) / self._span
                point = area.bottomRight() - QPointF(
                    area.width() * age, area.height() * value / scale
                )
                (path.lineTo if joined else path.moveTo)(point)
            joined = value is not None
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(path, QPen(QColor(colour), 2))

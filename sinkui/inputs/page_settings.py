"""A page's settings: reading one also draws its widget, in the place of its group."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TypeVar

import streamlit as st

from sinkcore import InputError
from sinkui.common import text
from sinkui.common.compat import Container
from sinkui.inputs import link, tables, uploads, widgets
from sinkui.inputs.state import state
from sinkui.live.building.controls import Control
from sinkui.live.building.files import File, Picker
from sinkui.live.building.settings import ALGORITHM, CUSTOM, MAIN, MORE, PLAYER, MenuRow, Settings
from sinkui.live.runs.spec import Work

T = TypeVar("T")


class PageSettings(Settings):
    def __init__(self, work: Work, sidebar: Sequence[str], **elsewhere: Container) -> None:
        """
        Args:
            work: What computes the jobs on which the controls depend.
            sidebar: The groups in the sidebar, from below the algorithm. Folded ones come last.
            elsewhere: The places of other groups.
        """
        super().__init__(link.store(), work=work)
        self.ignored = state().ignored
        self._folded = [group for group in sidebar if group.startswith(MORE)]
        in_sight = ALGORITHM, *(group for group in sidebar if group not in self._folded)
        self._places = {group: st.sidebar.container(key=f"group-{group}") for group in in_sight}
        self._places |= elsewhere

    def place(self, group: str = MAIN) -> Container:
        """The container in which a group is drawn. The page may add to it."""
        if group in self._folded and group not in self._places:  # only now is it not empty
            expander = st.sidebar.expander("More settings")
            self._places |= {each: expander.container() for each in self._folded}
        return self._places[group]

    @contextmanager
    def drawn_in(self, place: Container) -> Iterator[None]:
        """Draw the controls that are read inside in `place`, outside the spec's groups."""
        self._places[group := f"{MORE}.{len(self._places)}"] = place
        with self.group(group):
            yield

    @contextmanager
    def folded(self, title: str) -> Iterator[None]:
        with self.drawn_in(self.place(self._group).expander(title)):
            yield

    def read(self, control: Control, default: T, group: str | None = None) -> T:
        value, group = super().read(control, default, group), group or self._group
        if group not in (PLAYER, CUSTOM):
            with self.place(group):
                widgets.draw(control, value)
        return value

    def forget(self, starts: Sequence[str]) -> None:
        super().forget(starts)
        link.renew_widgets(starts)

    def file(self, picker: Picker) -> File | None:
        self.pickers[picker.name] = picker
        with self.place(self._group):
            if file := uploads.upload(picker):
                self.files[picker.name] = file
        return file

    def read_file(self, name: str, options: Hashable, reader: Callable[[], T]) -> T:
        file = self.files[name]
        try:
            with ExitStack() as shown:
                if not file.is_read(options):
                    shown.enter_context(self.place(self._group))
                    shown.enter_context(st.spinner(f"Reading {text.markdown(file.name)}…"))
                result = super().read_file(name, options, reader)
        except InputError as refusal:
            tables.note_reading(name, file.name, refusal)
            raise
        tables.note_reading(name, file.name, result)
        return result

    def menus(self, title: str, rows: Sequence[MenuRow]) -> None:
        with self.place(self._group), st.container(key="menus"):
            st.caption(title)
            for row in rows:
                widgets.menu_row(row)

    def caption(self, words: str) -> None:
        self.place(self._group).caption(text.markdown(words))

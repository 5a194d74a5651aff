//! Undo and redo, a gesture at a time.

use std::collections::VecDeque;

const MOST_STEPS: usize = 200;

pub(super) struct Undo<T> {
    past: VecDeque<T>,
    future: Vec<T>,
    /// Whether further changes belong to the last step, as those of one drag do.
    is_open: bool,
}

impl<T> Default for Undo<T> {
    fn default() -> Self {
        Self { past: VecDeque::new(), future: Vec::new(), is_open: false }
    }
}

impl<T> Undo<T> {
    /// Notes the state before a change.
    pub(crate) fn note(&mut self, before: T) {
        self.future.clear();
        if !std::mem::replace(&mut self.is_open, true) {
            self.past.push_back(before);
            self.past.drain(..self.past.len().saturating_sub(MOST_STEPS));
        }
    }

    pub(crate) fn close(&mut self) {
        self.is_open = false;
    }

    /// Whether there is something to undo, and to redo.
    pub(crate) fn offers(&self) -> [bool; 2] {
        [!self.past.is_empty(), !self.future.is_empty()]
    }

    pub(crate) fn undo(&mut self, present: &mut T) {
        self.close();
        self.future.extend(self.past.pop_back().map(|before| std::mem::replace(present, before)));
    }

    pub(crate) fn redo(&mut self, present: &mut T) {
        self.close();
        self.past.extend(self.future.pop().map(|after| std::mem::replace(present, after)));
    }
}
